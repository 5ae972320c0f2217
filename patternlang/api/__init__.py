"""Running specs from Python, and turning what they make into files. The command line uses this."""
