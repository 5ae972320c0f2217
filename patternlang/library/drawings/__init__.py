"""Built-ins that draw contours, text and stimuli."""
