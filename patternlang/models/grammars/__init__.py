"""Grammars: deriving a word and drawing it with a pen, and rewriting the cells of a grid."""
