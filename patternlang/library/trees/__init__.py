"""Built-ins that grow, read and measure trees."""
