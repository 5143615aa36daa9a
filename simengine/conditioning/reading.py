"""A stock's assessment from the paths and settings that the command line and the library take."""

import re
from collections.abc import Mapping
from typing import Any

from simengine.errors import InputError, in_file
from simengine.formats.assessments import Assessment, read_assessment
from simengine.formats.assessments.files import Files
from simengine.years import FIRST_CALENDAR_YEAR, LAST_CALENDAR_YEAR


def read_stock(
    code: str, files: Files, year: int, corrections: Mapping[str, Any] | None = None, mean_f_ages: Any = None
) -> Assessment:
    """Files that name no year are taken to be of `year`. `mean_f_ages` is a pair, or a text such as "2-6".

    Errors name the stock, as its files' names may not.
    """
    if not FIRST_CALENDAR_YEAR <= year < LAST_CALENDAR_YEAR:
        raise InputError(f"{year} is not a calendar year, such as 2015.")
    with in_file(code):
        if not files:
            raise InputError("There are no files.")
        ages = {} if mean_f_ages is None else {"mean_f_ages": _age_range(mean_f_ages)}
        given = {**(corrections or {}), **ages}
        return read_assessment(files, {"year": year} | given)


def _age_range(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if not (found := re.fullmatch(r"(\d{1,3})(?:\s*[-–:]\s*(\d{1,3}))?", given.strip())):
        raise InputError(f"'{given}' is not a range of ages for mean F. Write it as 2-6.")
    return int(found[1]), int(found[2] or found[1])
