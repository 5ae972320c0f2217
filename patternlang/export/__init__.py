"""Turns what a run made into files. `table` lists the output formats."""
