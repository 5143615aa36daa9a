"""Experiments on the queue, in the API and in the browser."""
