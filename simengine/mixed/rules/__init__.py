"""Measures and fishers' behaviour at work. docs/policies.md says how they combine."""

from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.kinds.custom import paths_in_rules
from simengine.mixed.rules.policy import Policy, has_quota, quota_names

__all__ = ["Fishing", "Policy", "has_quota", "paths_in_rules", "quota_names"]
