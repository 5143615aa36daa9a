"""Fisheries as rows, who may see them, and the one way to change them."""
