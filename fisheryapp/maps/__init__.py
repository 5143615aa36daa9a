"""What the maps in the browser draw under the data."""
