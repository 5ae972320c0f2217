"""Ways to fill the gaps in a grid or among scattered points."""
