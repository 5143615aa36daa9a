"""One of ISIS-Fish's semantic matrices, as values for the parameters of a fishery."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import PurePosixPath

from simengine import paths
from simengine.errors import PROBLEMS_SHOWN, InputError, Problem, did_you_mean
from simengine.formats.forcing import meaning
from simengine.formats.forcing.meaning import MATRIX_KINDS, MatrixOptions, When
from simengine.formats.tables.labels import Labels, bare
from simengine.formats.tables.sheet import Axis, SemanticMatrix, quoted
from simengine.mixed.spec import COLLECTIONS, Fishery, Strategy

Names = dict[str, str]  # an entity's name, by collection
Cell = tuple[Names, When, float]
Values = dict[tuple[When, str], float]  # by time and path

_COLLECTION_OF = {"strategy": "strategies", "setofvessels": "fleets", "metier": "metiers"}


@dataclass(frozen=True)
class Reading:
    """`values` may be in calendar years. `remarks` say how the matrix was read."""

    values: Values
    remarks: list[str]


def read_as_forcing(name: str, matrix: SemanticMatrix, fishery: Fishery, options: MatrixOptions) -> Reading:
    """`name` is the file's, with its folders if it came in a zip."""
    collections = [_COLLECTION_OF.get(bare(axis.kind)) for axis in matrix.axes]
    if len({*filter(None, collections)}) < len([*filter(None, collections)]):
        raise InputError("Two axes of this matrix run over the same things.")
    kind, why = _kind(name, collections, options)
    cells, timing = _cells(name, matrix, collections, fishery, options)
    remarks = [f"Read as {MATRIX_KINDS[kind].lower()} ({why}), {timing}."]
    if kind != "vessels" and "strategies" not in collections:
        strategy = _strategy_in_name(name, fishery)
        cells = [(names | {"strategies": strategy}, when, value) for names, when, value in cells]
        remarks.append(f"It is for the strategy '{strategy}', going by its name.")
    strategies = {strategy.name: strategy for strategy in fishery.strategies}
    if kind == "inactive_days":
        if "fleets" in collections:
            raise InputError("Inactive days belong to strategies, but this matrix is by set of vessels.")
        values = {(when, paths.join("strategies", at["strategies"], kind)): days for at, when, days in cells}
    elif kind == "vessels":
        values = _vessels(cells, collections, strategies, remarks)
    else:
        values = _shares(kind, cells, strategies, {row.path for row in fishery.forcing}, remarks)
    return Reading(values, remarks)


def _kind(name: str, collections: list[str | None], options: MatrixOptions) -> tuple[str, str]:
    """What the matrix holds, and how that is known."""
    named = meaning.kind_in_name(name)
    if "metiers" in collections:
        if "fleets" in collections:
            raise InputError("Métier shares belong to strategies, but this matrix is by set of vessels.")
        return "metier_share", "it has an axis of métiers"
    if options.holds == "metier_share":
        raise InputError("Métier shares need an axis 'Metier', and this matrix has none.")
    if kind := options.holds or named:
        return kind, "as asked" if options.holds else "going by its name"
    raise InputError(
        "Nothing says what this matrix holds. If it is inactive days, numbers of vessels or fleet shares, "
        "say which (--matrix-holds), or put 'inactive', 'vessels' or 'fleet_share' in the file's name. "
        "For any other parameter, give a table of year, month, path and value."
    )


def _cells(
    name: str, matrix: SemanticMatrix, collections: list[str | None], fishery: Fishery, options: MatrixOptions
) -> tuple[list[Cell], str]:
    """Every entry with the entities and the time that it is for, and how the times were read."""
    entities: dict[int, tuple[str, list[str]]] = {}
    times: dict[int, list[When]] = {}
    timings = []
    for position, (axis, collection) in enumerate(zip(matrix.axes, collections, strict=True)):
        if collection:
            entities[position] = collection, _entities(axis, collection, fishery)
        else:
            times[position], timing = meaning.times_of(axis, options.steps)
            timings.append(timing)
    year_axes, month_axes = (sum(bool(own[0][part]) for own in times.values()) for part in (0, 1))
    if max(year_axes, month_axes) > 1:
        raise InputError("Two axes of this matrix both count years, or both count months.")
    named_year = None if year_axes else meaning.year_in_name(name)
    if not year_axes:
        timings.append(f"for {named_year}" if named_year else "for every year")

    cells = []
    for index in product(*(range(len(axis.labels)) for axis in matrix.axes)):
        year, month = named_year, None
        for position, own in times.items():
            year, month = own[index[position]][0] or year, own[index[position]][1] or month
        names = {collection: own[index[position]] for position, (collection, own) in entities.items()}
        cells.append((names, (year, month), matrix.entries.get(index, 0.0)))
    return cells, ", ".join(timings)


def _entities(axis: Axis, collection: str, fishery: Fishery) -> list[str]:
    known = Labels([entity.name for entity in getattr(fishery, collection)])
    found = [known.find(label) for label in axis.labels]
    unknown = [label for label, position in zip(axis.labels, found, strict=True) if position is None]
    if unknown:
        raise InputError(
            Problem(
                f"line {axis.line}",
                f"The fishery has no {COLLECTIONS[collection]} {quoted(label)}."
                + did_you_mean(label, known.names),
            )
            for label in unknown[:PROBLEMS_SHOWN]
        )
    if len(set(found)) < len(found):
        raise InputError(Problem(f"line {axis.line}", f"This axis lists a {COLLECTIONS[collection]} twice."))
    return [known.names[position] for position in found if position is not None]


def _strategy_in_name(name: str, fishery: Fishery) -> str:
    """Where one strategy's name is part of another's, the longer is meant."""
    for part in reversed(PurePosixPath(name).parts):
        text = f" {_words(part)} "
        found = {each.name: f" {_words(each.name)} " for each in fishery.strategies}
        found = {strategy: words for strategy, words in found.items() if words.strip() and words in text}
        longest = [each for each, words in found.items() if all(other in words for other in found.values())]
        if len(longest) == 1:
            return longest[0]
        if found:
            break
    raise InputError(
        "This matrix has no axis 'Strategy', and its name does not hold the name of exactly one strategy. "
        "Put the strategy's name in the file's, apart from other words."
    )


def _words(text: str) -> str:
    return " ".join("".join(each if each.isalnum() else " " for each in bare(text)).split())


def _only_fleet(strategy: Strategy) -> str:
    if len(strategy.fleet_share) != 1:
        raise InputError(
            f"The strategy '{strategy.name}' has {len(strategy.fleet_share)} fleets, so the matrix needs an "
            "axis 'SetOfVessels' to say which is meant."
        )
    return next(iter(strategy.fleet_share))


def _shares(
    kind: str, cells: list[Cell], strategies: dict[str, Strategy], forced: set[str], remarks: list[str]
) -> Values:
    collection = "metiers" if kind == "metier_share" else "fleets"
    by_pair: dict[tuple[str, str], dict[When, float]] = defaultdict(dict)
    for names, when, share in cells:
        strategy = strategies[names["strategies"]]
        by_pair[strategy.name, names.get(collection) or _only_fleet(strategy)][when] = share
    absent = [
        f"'{other}' in '{name}'"
        for name in dict.fromkeys(name for name, _ in by_pair)
        for other, share in getattr(strategies[name], kind).items()
        if (name, other) not in by_pair and share
    ]
    if absent:
        remarks.append(f"It lacks {len(absent):,} of the fishery's shares, such as {absent[0]}: those stay.")
    # A zero for what the strategy never takes up would only add a row, and an option to switch to.
    values: Values = {}
    for (name, other), shares in by_pair.items():
        path = paths.join("strategies", name, kind, other)
        if any(shares.values()) or other in getattr(strategies[name], kind) or path in forced:
            values |= {(when, path): share for when, share in shares.items()}
    return values


def _vessels(
    cells: list[Cell], collections: list[str | None], strategies: dict[str, Strategy], remarks: list[str]
) -> Values:
    if "strategies" in collections:
        remarks.append("Each fleet gets the sum of its strategies' vessels, and they get their shares of it.")
        return dict(_vessels_by_strategy(cells, strategies))
    if "fleets" not in collections:
        raise InputError("Numbers of vessels need an axis 'SetOfVessels' or 'Strategy'.")
    return {(when, paths.join("fleets", names["fleets"], "vessels")): count for names, when, count in cells}


def _vessels_by_strategy(
    cells: list[Cell], strategies: dict[str, Strategy]
) -> Iterator[tuple[tuple[When, str], float]]:
    by_fleet: dict[tuple[When, str], dict[str, float]] = defaultdict(dict)
    for names, when, count in cells:
        strategy = strategies[names["strategies"]]
        if count < 0:
            raise InputError(f"The strategy '{strategy.name}' cannot have {count:g} vessels.")
        by_fleet[when, names.get("fleets") or _only_fleet(strategy)][strategy.name] = count
    for (when, fleet), counts in by_fleet.items():
        for strategy in strategies.values():
            if strategy.simulated and strategy.fleet_share.get(fleet) and strategy.name not in counts:
                raise InputError(
                    f"The fleet '{fleet}' also follows the strategy '{strategy.name}', which this matrix "
                    "lacks, so the fleet's number of vessels is not known."
                )
        total = sum(counts.values())
        yield (when, paths.join("fleets", fleet, "vessels")), total
        for name, count in counts.items():
            if count or fleet in strategies[name].fleet_share:
                yield (when, paths.join("strategies", name, "fleet_share", fleet)), count / (total or 1)
