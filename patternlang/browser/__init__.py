"""What runs in the site's worker, under Pyodide."""
