"""From stock assessments to a fishery, its hindcast and its advice."""
