"""The two-patch model, as the registry sees it."""

from simengine.models.common import model_of
from simengine.models.two_patch.simulate import TABLES, prepared, simulate
from simengine.models.two_patch.spec import TwoPatch, warnings

MODEL = model_of(TwoPatch, "Two patches with migration", TABLES, prepared, simulate, warnings=warnings)
