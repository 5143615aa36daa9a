"""The Halieus web application and its command line."""
