"""Shapes that are read from files."""
