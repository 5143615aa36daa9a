"""The map editor: zones, closures and land, drawn or taken from GIS files."""
