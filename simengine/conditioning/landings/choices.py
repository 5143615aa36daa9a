"""What the user may choose when a fishery is built from a table of landings."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import ValidationError

from simengine.documents import problems_of
from simengine.errors import InputError
from simengine.schema import Spec, field

KG_PER_UNIT = {"tonnes": 1000.0, "kg": 1.0}


class Choices(Spec):
    """Whatever is None is found from the tables. For a column that may be absent, "" means none."""

    species_column: str | None = field(None, "The landings' column of species.")
    weight_column: str | None = field(None, "The landings' column of weights.")
    weight_unit: Literal["tonnes", "kg"] | None = field(None, "The unit of those weights.")
    value_column: str | None = field(None, "The column of the landings' value, which gives prices.")
    price_column: str | None = field(None, "The column of prices per kg, if there is none of value.")
    gear_column: str | None = field(None, "The landings' column of gears.")
    fleet_columns: list[str] | None = field(None, "The columns whose values together make a fleet.")
    metier_columns: list[str] | None = field(None, "The columns whose values together make a métier.")
    pool_below: float = field(
        0.01, "A fleet or métier is pooled if it lands less than this share of every stock.", ge=0, le=1
    )
    species: dict[str, list[str]] = field({}, "For a stock, its names in the column of species.")
    effort_column: str | None = field(None, "The effort table's column of effort.")
    effort_unit: Literal["hours", "days", "relative"] | None = field(
        None, "The unit of effort. A relative one, such as kW days, tells only where and when."
    )
    effort_names_column: str | None = field(None, "The effort table's column of gears or métiers.")
    matched_column: str | None = field(None, "The landings' column that those names are matched with.")
    matches: dict[str, list[str]] = field({}, "For a name in the effort table, its names in the landings.")


def choices_from(given: "Choices | Mapping[str, Any] | None") -> Choices:
    if isinstance(given, Choices):
        return given
    if not isinstance(given, Mapping | None):
        raise InputError('Choices are a JSON object, such as {"fleet_columns": ["country"]}.')
    try:
        return Choices.model_validate(given or {})
    except ValidationError as error:
        raise InputError(problems_of(error, dict(given or {}), Choices)) from None
