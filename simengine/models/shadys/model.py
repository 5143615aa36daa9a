"""The SHADYS model, as the registry sees it."""

from simengine.models.common import model_of
from simengine.models.shadys.settings import prepared
from simengine.models.shadys.simulate import simulate
from simengine.models.shadys.spec import Shadys, errors, warnings
from simengine.models.shadys.tables import TABLES

MODEL = model_of(
    Shadys,
    "SHADYS: fish and boats on a landscape",
    TABLES,
    prepared,
    simulate,
    errors=errors,
    warnings=warnings,
)
