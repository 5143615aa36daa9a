"""What users say of an assessment's files, where reading them was not enough."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from simengine.errors import InputError, Problem, did_you_mean
from simengine.formats.assessments.quantities import QUANTITIES
from simengine.formats.tables.by_age import SPLITS

IGNORE = "ignore"


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class TableCorrection(_Strict):
    """What one file or column holds. `quantity` is a name in `QUANTITIES`, or "ignore"."""

    quantity: str | None = None
    units: str | None = None

    @field_validator("quantity")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        if name and name != IGNORE and name not in QUANTITIES:
            raise ValueError(f"There is no quantity '{name}'.{did_you_mean(name, [*QUANTITIES, IGNORE])}")
        return name


class Corrections(_Strict):
    """`tables` go by a finding's key, a file or a folder. `select` picks an iteration, area, season or unit.

    `year` is the year of tables that name none, where no other table has years.
    """

    tables: dict[str, TableCorrection] = {}
    select: dict[str, str] = {}
    year: Annotated[int, Field(ge=1, le=2999)] | None = None
    plus_group: bool | None = None
    mean_f_ages: tuple[int, int] | None = None

    @field_validator("select")
    @classmethod
    def _are_splits(cls, select: dict[str, str]) -> dict[str, str]:
        if unknown := [name for name in select if name not in SPLITS]:
            raise ValueError(f"Choose by {', '.join(SPLITS)}; not by '{unknown[0]}'.")
        return select

    def ignores(self, file: str) -> bool:
        return any(each.quantity == IGNORE and covers(name, file) for name, each in self.tables.items())


def covers(name: str, file: str) -> bool:
    """Whether a name is that of the file, or of a folder, zip or workbook that holds it."""
    return f"{file}/".startswith(f"{name.rstrip('/')}/")


def as_corrections(given: Corrections | Mapping[str, Any] | None) -> Corrections:
    try:
        return Corrections.model_validate(given or {})
    except ValidationError as error:
        problems = [
            Problem("/".join(map(str, each["loc"])), each["msg"].removeprefix("Value error, "))
            for each in error.errors()
        ]
        raise InputError(problems, "corrections") from None
