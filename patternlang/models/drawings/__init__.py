"""Plane geometry: contours, distances, and how much of a pixel a shape covers."""
