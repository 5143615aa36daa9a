"""Errors, warnings, limits and plausibility."""
