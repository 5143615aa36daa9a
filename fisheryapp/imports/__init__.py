"""Uploaded files, turned into fisheries by a worker."""
