"""Forms for everything in a fishery, made from the specs of its model."""
