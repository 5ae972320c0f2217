"""One module for each kind of pattern, which says all that the other packages need of it."""
