"""How much a spec may ask for, and how long work is stopped and followed."""
