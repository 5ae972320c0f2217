"""Rasters of numbers, most of them with a place on the earth."""
