"""Observations may go by age, where results go by class."""

from collections.abc import Iterable, Mapping
from typing import Any

from simengine.errors import did_you_mean
from simengine.formats.tables.ages import age_label
from simengine.formats.tables.labels import folded
from simengine.formats.tables.numbers import readings
from simengine.formats.tables.sheet import listed
from simengine.schema import Document


def result_dimensions(observed: Iterable[str]) -> list[str]:
    return list(dict.fromkeys("class" if name == "age" else name for name in observed))


def with_class_for_age(at: Mapping[str, Any], document: Document) -> dict[str, Any]:
    """An observation's labels as results have them. Raises a ValueError that says why an age has no class."""
    labels = dict(at)
    if "age" not in labels:
        return labels
    age = str(labels.pop("age"))
    stocks = {stock.name: stock for stock in getattr(document, "populations", ())}
    if (name := labels.get("population")) is not None:
        named = [name] if name in stocks else [each for each in stocks if folded(each) == folded(str(name))]
        if not named:
            raise ValueError(f"The runs have no population '{name}'.{did_you_mean(str(name), stocks)}")
        stocks = {named[0]: stocks[named[0]]}
    if not stocks or any(stock.structure != "age" for stock in stocks.values()):
        raise ValueError("Only a population of age classes has ages. Name one, or give the class, from 0.")
    if len({(tuple(stock.ages), stock.plus_group) for stock in stocks.values()}) > 1:
        raise ValueError("The populations differ in their ages. Add a column 'population'.")
    stock = next(iter(stocks.values()))
    position = _position(age, stock.ages, stock.plus_group)
    if str(labels.setdefault("class", position)) != str(position):
        raise ValueError(f"Age {age} is class {position}, as classes count from 0.")
    return labels


def _position(text: str, ages: list[float], has_plus_group: bool) -> int:
    label = age_label(text)
    if label and label.is_plus_group:
        if not has_plus_group or label.years not in (None, ages[-1]):
            own = f"its plus group is {ages[-1]:g}+" if has_plus_group else "it has no plus group"
            raise ValueError(f"The population has no age '{text}': {own}.")
        return len(ages) - 1
    for years in [label.years] if label else readings(text).values():
        if years is not None and years in ages:
            return ages.index(years)
    raise ValueError(
        f"The population has no age '{text}'. Its ages are {listed([f'{age:g}' for age in ages])}."
    )
