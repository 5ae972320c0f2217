"""Trees as SWC and as meshes."""
