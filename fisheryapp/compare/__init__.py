"""Runs side by side, against a baseline."""
