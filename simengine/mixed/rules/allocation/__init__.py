"""A month's effort and landings under all the rules' terms at once. Start at `month.py`."""
