"""The aggregations model, as the registry sees it."""

from simengine.models.aggregations.simulate import prepared, simulate
from simengine.models.aggregations.spec import Aggregations, errors, warnings
from simengine.models.aggregations.tables import TABLES
from simengine.models.common import model_of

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
