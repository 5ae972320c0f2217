"""From a syntax tree to a checked program, made of closures that work on whole arrays."""
