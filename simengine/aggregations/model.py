"""The aggregations model, as the registry sees it."""

from simengine.aggregations.simulate import prepared, simulate
from simengine.aggregations.spec import Aggregations, errors, warnings
from simengine.aggregations.tables import TABLES
from simengine.plain import model_of

MODEL = model_of(
    Aggregations,
    "Spawning aggregations",
    TABLES,
    prepared,
    simulate,
    errors=errors,
    warnings=warnings,
    continues=True,
)
