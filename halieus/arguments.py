"""From what people type to the plain data that the engine takes."""

import inspect
import math
import os
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from simengine.errors import InputError, did_you_mean
from simengine.schema import Spec

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

FilePath = str | os.PathLike[str]
Names = str | Iterable[str]


def checks_keywords(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Answer a misspelt keyword with an InputError that suggests the right one."""
    known = [name for name in inspect.signature(function).parameters if name != "self"]

    @wraps(function)
    def checked(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        for keyword in keywords:
            if keyword not in known:
                raise InputError(f"{function.__name__}() has no argument '{keyword}'.{hint(keyword, known)}")
        return function(*positional, **keywords)

    return checked


def hint(word: object, choices: Iterable[str]) -> str:
    """A sentence with the nearest choice or, if none is near, the first few."""
    names = list(choices)
    listed = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
    return did_you_mean(str(word), names) or f" There are: {listed or 'none'}."


def plain(value: Any) -> Any:
    """JSON data from NumPy's, pandas's and Python's own containers and numbers."""
    if isinstance(value, Spec):
        return value.given()
    if isinstance(value, pd.DataFrame):
        return records(value)
    if isinstance(value, pd.Series) and value.index.inferred_type == "string":
        return plain(value.to_dict())
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.generic | np.ndarray):
        return plain(value.tolist()) if value.dtype == object else value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return plain(value.values) if getattr(value, "ndim", 1) == 0 else [plain(item) for item in value]
    return value


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows, without their empty cells. An index that has a name is a column too."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    if len(repeated := frame.columns[frame.columns.duplicated()]):
        raise InputError(f"The column '{repeated[0]}' is given twice.")
    return [
        {str(column): plain(cell) for column, cell in row.items() if not _is_empty(cell)}
        for row in frame.to_dict("records")
    ]


def _is_empty(cell: Any) -> bool:
    return cell is None or cell is pd.NA or (isinstance(cell, float) and math.isnan(cell))


def several(value: Any) -> list[Any]:
    """A list as it is, nothing for None, and anything else as a list of one."""
    value = plain(value)
    return value if isinstance(value, list) else [] if value is None else [value]


def mapping(value: Any, argument: str, example: str) -> dict[str, Any]:
    data = {} if value is None else plain(value)
    if not isinstance(data, dict) or not all(isinstance(key, str) for key in data):
        raise InputError(f"'{argument}' is a dict, such as {example}.")
    return data


def text(value: Any, argument: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"'{argument}' is a name, and not {_shown(value)}.")
    return str(value)


def whole_number(value: Any, argument: str) -> int:
    number = plain(value)
    if isinstance(number, str) and number.strip().isdecimal() and len(number) < 100:
        return int(number)
    if type(number) is int or (type(number) is float and number.is_integer()):
        return int(number)
    raise InputError(f"'{argument}' is a whole number, and not {_shown(value)}.")


def file_name(value: Any, argument: str) -> str:
    if not isinstance(value, str | os.PathLike) or "\0" in os.fsdecode(value):
        raise InputError(f"'{argument}' is the path of a file, and not {_shown(value)}.")
    return os.path.expanduser(os.fsdecode(value))  # noqa: PTH111, as Path would tidy "example:" names


def dimensions(by: Names | None) -> list[str]:
    """From "year", "year,population" or a list."""
    parts = (part.strip() for each in several(by) for part in text(each, "by").split(","))
    return [part for part in parts if part]


def labels_kept(where: Mapping[str, Any] | None) -> dict[str, list[Any]]:
    def label(value: Any) -> Any:
        return int(value) if isinstance(value, float) and value.is_integer() else value

    given = mapping(where, "where", '{"population": "pop1"}')
    return {dimension: [label(each) for each in several(labels)] for dimension, labels in given.items()}


def _shown(value: Any) -> str:
    shown = repr(value)
    return shown if len(shown) <= 60 else f"this {type(value).__name__}"
