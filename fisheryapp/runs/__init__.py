"""Simulations of a frozen fishery, and their results."""
