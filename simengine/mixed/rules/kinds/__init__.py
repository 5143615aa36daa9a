"""Each kind of measure or behaviour, in a file of its own."""
