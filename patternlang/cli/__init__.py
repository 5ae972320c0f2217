"""The `patternlang` command."""
