"""Codes, noisy channels and spectra."""
