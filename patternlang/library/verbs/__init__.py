"""The words that work on the elements of every kind of pattern, and lead from kind to kind."""
