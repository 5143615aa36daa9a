"""The map editor: zones and land, drawn or taken from GIS files."""
