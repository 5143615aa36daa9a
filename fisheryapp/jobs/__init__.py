"""Work that Celery workers do: the base of runs, imports and experiments."""
