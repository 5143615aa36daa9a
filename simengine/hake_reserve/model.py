"""The hake reserve model, as the registry sees it."""

from simengine.hake_reserve.simulate import TABLES, prepared, simulate
from simengine.hake_reserve.spec import HakeReserve, errors, warnings
from simengine.plain import model_of

MODEL = model_of(
    HakeReserve, "Reserve for a mobile stock", TABLES, prepared, simulate, errors=errors, warnings=warnings
)
