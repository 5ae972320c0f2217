"""Dots in the plane: throwing them, their neighbours and cells, and lines traced from them."""
