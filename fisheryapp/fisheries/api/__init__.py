"""Fisheries and their entities in the REST API."""
