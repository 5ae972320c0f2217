"""Built-ins that read people's pictures, maps and points, and fill their gaps."""
