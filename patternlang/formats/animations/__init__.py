"""Animated pictures and movies."""
