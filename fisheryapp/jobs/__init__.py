"""Work that Celery workers do: the base of runs and imports."""
