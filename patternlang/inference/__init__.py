"""From a pattern back to its spec: finds the parameters with which a spec makes the like."""
