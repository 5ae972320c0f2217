"""Built-ins that make, change and measure grids."""
