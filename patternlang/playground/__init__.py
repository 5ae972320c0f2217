"""A page on this machine on which a spec is edited while its pattern is drawn."""
