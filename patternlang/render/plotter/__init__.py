"""Turns a scene into what a pen plotter can draw: lines alone, in a layer for each colour."""
