"""The SHADYS model, as the registry sees it."""

from simengine.plain import model_of
from simengine.shadys.settings import prepared
from simengine.shadys.simulate import simulate
from simengine.shadys.spec import Shadys, errors, warnings
from simengine.shadys.tables import TABLES

MODEL = model_of(
    Shadys,
    "SHADYS: fish and boats on a landscape",
    TABLES,
    prepared,
    simulate,
    errors=errors,
    warnings=warnings,
)
