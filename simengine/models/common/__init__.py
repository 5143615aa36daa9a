"""What the smaller models share. Their document is a plain tree of parameters."""

from simengine.models.common.document import Plain, PlainDocument, PlainScenario, parameters, with_values
from simengine.models.common.interface import model_of, scenario_errors
from simengine.models.common.recorder import MAX_RECORDED_NUMBERS, Recorder
from simengine.models.common.settings import Settings

__all__ = [
    "MAX_RECORDED_NUMBERS",
    "Plain",
    "PlainDocument",
    "PlainScenario",
    "Recorder",
    "Settings",
    "model_of",
    "parameters",
    "scenario_errors",
    "with_values",
]
