"""The hake reserve model, as the registry sees it."""

from simengine.models.common import model_of
from simengine.models.hake_reserve.simulate import TABLES, prepared, simulate
from simengine.models.hake_reserve.spec import HakeReserve, errors, warnings

MODEL = model_of(
    HakeReserve, "Reserve for a mobile stock", TABLES, prepared, simulate, errors=errors, warnings=warnings
)
