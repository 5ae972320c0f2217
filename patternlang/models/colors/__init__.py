"""Colour spaces, resampling, and the colours in which a grid's cells are shown."""
