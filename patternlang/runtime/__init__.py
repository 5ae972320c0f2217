"""What a spec works with while it runs: values, operators, the canvas, loops and results."""
