"""Live answers: a measure is tried inside the request, and nothing is stored until it is kept."""
