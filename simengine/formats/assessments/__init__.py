"""Reading stock assessments as they are published: Lowestoft files, TAF tables and FLR's long form."""

from simengine.formats.assessments.assessment import Assessment, Finding
from simengine.formats.assessments.corrections import IGNORE, Corrections
from simengine.formats.assessments.files import files_at
from simengine.formats.assessments.quantities import QUANTITIES, Quantity
from simengine.formats.assessments.read import Inspection, inspect_assessment, read_assessment

__all__ = [
    "IGNORE",
    "QUANTITIES",
    "Assessment",
    "Corrections",
    "Finding",
    "Inspection",
    "Quantity",
    "files_at",
    "inspect_assessment",
    "read_assessment",
]
