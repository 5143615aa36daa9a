"""The mixed-fishery model of ISIS-Fish. docs/model.md states its equations."""
