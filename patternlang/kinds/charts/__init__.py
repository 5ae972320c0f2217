"""How charts look, and how they are drawn where there is no matplotlib."""
