"""A mixed, spatial fishery from assessments and a table of landings. docs/landings.md is the guide."""

from simengine.conditioning.landings.build import BuiltFromLandings, build_from_landings
from simengine.conditioning.landings.choices import Choices
from simengine.conditioning.landings.columns import Tables, read_tables
from simengine.conditioning.landings.inspection import inspect_tables
from simengine.conditioning.landings.observed import observed_and_simulated
from simengine.conditioning.landings.report import Report

__all__ = [
    "BuiltFromLandings",
    "Choices",
    "Report",
    "Tables",
    "build_from_landings",
    "inspect_tables",
    "observed_and_simulated",
    "read_tables",
]
