"""Assessments, hindcasts and advice in the REST API."""
