"""Measures and fishers' behaviour at work. docs/policies.md says how they combine."""

from simengine.mixed.rules.custom import paths_in_rules
from simengine.mixed.rules.policy import Policy

__all__ = ["Policy", "paths_in_rules"]
