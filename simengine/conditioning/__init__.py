"""From stock assessments to a fishery, and from a fishery to advice."""
