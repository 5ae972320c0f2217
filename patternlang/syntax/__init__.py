"""Parses a spec's text into a tree of nodes, and formats it."""
