"""A sample plug-in for Halieus. Each module is an entry point, and adds one thing."""
