"""The four further models, and what they have in common."""
