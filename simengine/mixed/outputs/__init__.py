"""The result tables, each with its own observer, and their recording."""
