"""Random grids and their statistics: Markov images, the voter model and texture measures."""
