"""The machine and the program that patternlang runs in."""
