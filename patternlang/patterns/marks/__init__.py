"""The things that are drawn on a pattern of any kind. `mark` has their one interface."""
