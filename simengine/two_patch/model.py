"""The two-patch model, as the registry sees it."""

from simengine.plain import model_of
from simengine.two_patch.simulate import TABLES, prepared, simulate
from simengine.two_patch.spec import TwoPatch, warnings

MODEL = model_of(TwoPatch, "Two patches with migration", TABLES, prepared, simulate, warnings=warnings)
