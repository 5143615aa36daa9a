"""A fishery from stock assessments."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from halieus.arguments import FilePath, checks_keywords, file_name, hint, mapping, several, text, whole_number
from halieus.fishery import Fishery
from halieus.inputs import Reading
from halieus.notices import warn_of_first
from halieus.places import named_content
from simengine.conditioning.build import Built, build_fishery
from simengine.conditioning.landings import build_from_landings, read_tables
from simengine.conditioning.reading import read_stock
from simengine.errors import InputError, Problem
from simengine.formats.assessments import files_at
from simengine.formats.assessments.files import Files
from simengine.sources import Source


@checks_keywords
def build(
    stocks: Mapping[str, Any],
    year: int,
    *,
    fbar: Mapping[str, Any] | None = None,
    corrections: Mapping[str, Any] | None = None,
    recruitment: str | None = None,
    name: str | None = None,
    landings: FilePath | pd.DataFrame | None = None,
    effort: FilePath | pd.DataFrame | None = None,
    choices: Mapping[str, Any] | None = None,
    reading: Mapping[str, Any] | None = None,
) -> Fishery:
    """A fishery from stock assessments. Its `import_notes` say what was assumed or left out.

    With `landings` it has fleets, métiers and maps. Without, one fleet takes each stock's whole catch.

    Args:
        stocks: By each population's name, its assessment: the path of a file, folder or zip, a list of
            them, a DataFrame, or a dict of DataFrames or texts by file name.
        year: The calendar year that is year 1 of a run.
        fbar: By stock, the ages of mean F, such as `(2, 6)`, where the files do not say.
        corrections: By stock, what its files hold and in which units. docs/assessments.md has the keys.
        recruitment: `"mean"`, `"series"`, `"resampled"`, `"beverton_holt"`, `"ricker"` or `"hockey_stick"`.
            By default it depends on what the files hold.
        name: The fishery's name.
        landings: A table of landings by species and place, such as ICES rectangle.
        effort: A table or GIS file of the effort behind them.
        choices: Columns and matches of names, such as `{"fleet_columns": ["country"]}`. docs/landings.md has
            the keys.
        reading: Settles what those two tables leave ambiguous, such as `{"decimal": ","}`.

    Example:
        >>> import pandas as pd
        >>> table = pd.DataFrame({"age": [1, 2, 3], "N": [900, 500, 400], "F": [0.1, 0.3, 0.3], "M": 0.2,
        ...     "Mat": [0, 1, 1], "SWt": [0.2, 0.6, 1.5], "CWt": [0.3, 0.7, 1.5]})
        >>> fishery = halieus.build({"dab": table}, 2024, fbar={"dab": (2, 3)})
        >>> fishery.run(years=1).table("ssb_at_spawning")["value"].round().tolist()
        [900000.0]
    """
    if not isinstance(stocks, Mapping):
        raise InputError("""'stocks' is a dict, such as {"COD": "cod.zip"}.""")
    year = whole_number(year, "year")
    ages = _by_stock(fbar, "fbar", '{"COD": (2, 4)}', stocks)
    corrected = _by_stock(corrections, "corrections", '{"COD": {"plus_group": False}}', stocks)
    assessments = {}
    for code, source in stocks.items():
        own = mapping(corrected.get(code), "corrections", '{"COD": {"plus_group": False}}')
        assessments[text(code, "stocks")] = read_stock(code, _files(source), year, own, ages.get(code))
    name = None if name is None else text(name, "name")
    recruitment = None if recruitment is None else text(recruitment, "recruitment")
    if landings is not None:
        efforts = None if effort is None else named_content(effort, "effort")
        tables = read_tables(named_content(landings, "landings"), efforts, Reading.of(reading).of_tables)
        chosen = mapping(choices, "choices", '{"fleet_columns": ["country"]}')
        built: Built = build_from_landings(
            assessments, year, tables, chosen, name=name, recruitment=recruitment
        )
    elif effort is not None or choices or reading:
        raise InputError("'effort', 'choices' and 'reading' go with 'landings', which is not given.")
    else:
        built = build_fishery(assessments, year, name=name, recruitment=recruitment)
    warn_of_first(built.notes, "the fishery's import_notes")
    return Fishery(Source(built.document, notes=[Problem("", note) for note in built.notes]))


def _by_stock(given: Any, argument: str, example: str, stocks: Mapping[str, Any]) -> dict[str, Any]:
    values = mapping(given, argument, example)
    if unknown := [code for code in values if code not in stocks]:
        raise InputError(f"'{argument}' names '{unknown[0]}', which is no stock.{hint(unknown[0], stocks)}")
    return values


def _files(source: Any) -> Files:
    if isinstance(source, pd.DataFrame):
        source = {"table.csv": source}
    if isinstance(source, Mapping):
        return {text(name, "stocks"): _content(name, each) for name, each in source.items()}
    return files_at(*(file_name(each, "stocks") for each in several(source)))


def _as_csv(table: pd.DataFrame) -> str:
    """The index is a column too if it has a name, or if the table is of years by ages."""
    is_matrix = all(str(column).rstrip("+").isdecimal() for column in table.columns)
    return table.to_csv(index=is_matrix or any(table.index.names))


def _content(name: str, given: Any) -> bytes | str:
    if isinstance(given, pd.DataFrame):
        return _as_csv(given)
    if not isinstance(given, bytes | str):
        raise InputError("Give a file's content as a DataFrame, a text or bytes.", name)
    return given
