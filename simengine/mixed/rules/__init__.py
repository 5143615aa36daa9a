"""Measures and fishers' behaviour at work. docs/policies.md says how they combine."""

from simengine.mixed.rules.allocation import Fishing
from simengine.mixed.rules.custom import paths_in_rules
from simengine.mixed.rules.policy import Policy, quota_names

__all__ = ["Fishing", "Policy", "paths_in_rules", "quota_names"]
