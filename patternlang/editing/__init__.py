"""What an editor wants to know of a spec, which may be half typed. Nothing here runs one."""
