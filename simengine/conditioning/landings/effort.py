"""The days at sea behind the landings: from a table of effort where there is one, and otherwise assumed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from simengine.conditioning.landings import columns
from simengine.conditioning.landings.choices import Choices
from simengine.conditioning.landings.columns import ALL_EFFORT, labels, named_alike
from simengine.conditioning.landings.groups import Groups
from simengine.conditioning.landings.maps import ratio
from simengine.conditioning.landings.report import EffortUse
from simengine.conditioning.landings.rows import NO_QUARTER, Landings, by_cell, quarters_of, years_of
from simengine.conditioning.landings.vocabulary import least_number
from simengine.errors import InputError
from simengine.formats.places import Records, lay
from simengine.formats.places.records import amount_text
from simengine.formats.tables.sheet import listed, quoted
from simengine.request import Array, Indices, Mask

# Assumed landings of all species in a day at sea, in kg, from each length of vessel in metres.
KG_PER_DAY = {0: 100, 10: 200, 12: 400, 18: 1000, 24: 2000, 40: 4000}
KG_PER_DAY_OF_ANY_VESSEL = 1000
HOURS_FISHED_PER_DAY = 18
# Beam trawls for shrimp and for sole share a name, so meshes are told apart, at these sizes in mm.
MESH_BANDS = (70, 100)
# Two tables never cover quite the same trips. A catch rate further than this from its gear's is not believed.
WIDEST_RATE_RATIO = 5.0
_ASSUMED = (
    "a vessel lands from 0.1 t a day (under 10 m) to 4 t (over 40 m), or 1 t if its length is not given, "
    "of all the table's species"
)


@dataclass(frozen=True, eq=False)
class Days:
    """`at_sea` is [season, métier, cell], and 0 where a métier landed none of the stocks."""

    at_sea: Array
    use: EffortUse | None
    notes: list[str]


def days_at_sea(
    landings: Landings, groups: Groups, fished: Mask, effort: Records | None, year: int, choices: Choices
) -> Days:
    """`fished` is [season, métier, cell]: whether any of the stocks was landed."""
    rows = landings.rows
    assumed = (
        rows["kg"] / rows["length"].map({each: _kg_per_day(each) for each in set(rows["length"])})
    ).to_numpy()
    season = rows["season"].to_numpy(), landings.seasons
    if effort is None:
        note = (
            f"There is no table of effort, so days at sea are assumed: {_ASSUMED}, and as much in one "
            "rectangle as in another. Vessels that are moved then lose little, so a closure's cost is "
            "understated."
        )
        by_metier = landings.by_cell(assumed, season, (groups.metier_of_row, len(groups.metiers)))
        return Days(by_metier * fished, None, [note])

    table = _EffortTable(effort, landings, year, choices)
    kind = table.kind_of_landings
    expected = landings.by_cell(assumed, season, (kind, table.kinds))
    factors = _days_per_assumed_day(table.by_cell, expected, is_relative=choices.effort_unit == "relative")
    at_sea = np.zeros(fished.shape)
    modelled = np.zeros(expected.shape)  # the part of `expected` that is in the fishery
    for number in np.unique(kind):
        metier = np.where(kind == number, groups.metier_of_row, -1)
        days = landings.by_cell(assumed, season, (metier, len(groups.metiers))) * fished
        if number >= 0:
            modelled[:, number] = days.sum(axis=1)
            days *= factors[:, number, None]
        at_sea += days
    if len(table.by_cell) < landings.seasons:
        modelled, expected = (each.sum(axis=0, keepdims=True) for each in (modelled, expected))
    used = float((table.by_cell * ratio(modelled, expected)).sum() * table.per_day)
    has_effort = (table.by_cell * expected).any(axis=(0, 2))
    lacking = rows[(rows["stock"] >= 0) & ~np.append(has_effort, False)[kind]]
    tonnes = (lacking["kg"].groupby(lacking["matched"]).sum() / 1000).sort_values(ascending=False)
    if not used:
        message = (
            "None of this effort is where and when the matched gears landed. Check the matches of names."
        )
        raise InputError(message, effort.source)
    left_out = table.left_out | {"no_landings": table.on_sea - used}
    use = EffortUse(
        str(choices.effort_unit),
        table.total,
        used,
        {reason: amount for reason, amount in left_out.items() if amount > 1e-9 * table.total},
        table.unmatched,
        tonnes.to_dict(),
    )
    return Days(at_sea, use, [*table.notes, *_notes(use, choices, sorted(set(rows["matched"])))])


def _kg_per_day(length: str) -> float:
    metres = least_number(length)
    if metres is None:
        return KG_PER_DAY_OF_ANY_VESSEL
    return KG_PER_DAY[max(least for least in KG_PER_DAY if least <= metres)]


def _days_per_assumed_day(observed: Array, expected: Array, is_relative: bool) -> Array:
    """[season, kind, cell]. `observed` may have one season for all. Without effort, a kind's mean holds."""
    seasons = len(expected)
    if len(observed) < seasons:
        expected = expected.sum(axis=0, keepdims=True)
    both = (observed > 0) & (expected > 0)
    usual = ratio((observed * both).sum(axis=(0, 2)), (expected * both).sum(axis=(0, 2)), 1.0)[:, None]
    relative = np.where(both, ratio(observed, expected * usual), 1)
    relative = relative.clip(1 / WIDEST_RATE_RATIO, WIDEST_RATE_RATIO)
    # The bounds move days between cells, and do not change their sum.
    kept = ratio((expected * both).sum(axis=(0, 2)), (expected * both * relative).sum(axis=(0, 2)), 1.0)
    factors = np.where(both, relative * kept[:, None], 1) * (1 if is_relative else usual)
    return np.broadcast_to(factors, (seasons, *factors.shape[1:]))


class _EffortTable:
    """Effort on the landings' cells. A kind is a set of names that match each other, in one band of meshes.

    `by_cell` is [season, kind, cell] in days, and has one season if either table lacks quarters.
    """

    def __init__(self, records: Records, landings: Landings, year: int, choices: Choices) -> None:
        if not choices.effort_column:
            message = f"No column was recognised as effort. Name one of: {', '.join(records.columns)}."
            raise InputError(message, records.source)
        amounts = records.amounts(choices.effort_column)
        warnings = [*records.sheet.warnings, *records.missing_note(choices.effort_column, amounts)]
        self.notes = [f"{records.source}: {warning}" for warning in warnings]
        self._amounts = np.nan_to_num(amounts)
        self.total = float(self._amounts.sum())
        self.left_out: dict[str, float] = {}
        self.per_day = HOURS_FISHED_PER_DAY if choices.effort_unit == "hours" else 1

        self._keep_year(records, year)
        quarters = quarters_of(records) if landings.seasons > 1 else None
        season = (np.zeros(len(amounts), dtype=np.int64), 1) if quarters is None else (quarters, 4)
        self._leave_out("no_quarter", season[0] == NO_QUARTER)
        names = pd.Series(labels(records, choices.effort_names_column, ALL_EFFORT))
        kind, self.kind_of_landings, self.kinds = _kinds(records, names, landings, choices)
        unmatched = pd.Series(self._amounts * (kind < 0)).groupby(names).sum().sort_values(ascending=False)
        self.unmatched: dict[str, float] = unmatched[unmatched > 0].to_dict()
        self._leave_out("unmatched", kind < 0)

        laying = lay(records.places, landings.grid.model_copy(update={"land": []}))
        for reason, lost in laying.lost.items():
            self.left_out[reason] = float(self._amounts @ lost[records.place_of_row])
        self.on_sea = self.total - sum(self.left_out.values())
        days, shares = self._amounts / self.per_day, laying.shares[:, landings.cells]
        self.by_cell = by_cell(days, records.place_of_row, shares, season, (kind, self.kinds))

    def _leave_out(self, reason: str, unwanted: Mask) -> None:
        self.left_out[reason] = float(self._amounts[unwanted].sum())
        self._amounts = np.where(unwanted, 0.0, self._amounts)

    def _keep_year(self, records: Records, year: int) -> None:
        if (years := years_of(records)) is None:
            return
        known = [f"{each:g}" for each in np.unique(years[~np.isnan(years)])]
        if year in years:
            self._leave_out("other_year", years != year)
        elif len(known) == 1:
            self.notes.append(
                f"{records.source}: The effort is of {known[0]}, and stands for that of {year}."
            )
        elif known:
            raise InputError(f"No row is of {year}. The table's years are {listed(known)}.", records.source)


def _kinds(
    effort: Records, names: pd.Series, landings: Landings, choices: Choices
) -> tuple[Indices, Indices, int]:
    """The kind of each row of effort and of landings, or -1 if it has no match; and how many there are."""
    pairs = [(name, other) for name, others in choices.matches.items() for other in others]
    if not pairs:
        message = (
            f"No name in {quoted(choices.effort_names_column or '')} matches one in the landings. "
            f"This table has {listed(sorted(set(names)))}, and the landings "
            f"{listed(sorted(set(landings.rows['matched'])))}. Say which are the same."
        )
        raise InputError(message, effort.source)
    (own, own_names), (other, other_names) = (
        pd.factorize(np.array(side)) for side in zip(*pairs, strict=True)
    )
    size = len(own_names) + len(other_names)
    links = sparse.coo_array((np.ones(len(pairs)), (own, len(own_names) + other)), (size, size))
    count, sets = connected_components(links, directed=False)
    of_effort = np.append(sets[: len(own_names)], -1)[pd.Index(own_names).get_indexer(names)]
    matched = pd.Index(other_names).get_indexer(landings.rows["matched"])
    of_landings = np.append(sets[len(own_names) :], -1)[matched]

    bands = _bands(labels(effort, effort.named(columns.MESH))), _bands(landings.rows["mesh"].tolist())
    if not all(each.any() for each in bands):
        return of_effort, of_landings, count
    per_set = len(MESH_BANDS) + 2
    of_effort, of_landings = (
        np.where(each < 0, -1, each * per_set + band)
        for each, band in zip((of_effort, of_landings), bands, strict=True)
    )
    return of_effort, of_landings, count * per_set


def _bands(meshes: list[str]) -> Indices:
    """From 1 for the finest meshes, and 0 where none is given."""
    sizes = {mesh: least_number(mesh) for mesh in set(meshes)}
    band = {
        mesh: 0 if mm is None else 1 + sum(mm >= edge for edge in MESH_BANDS) for mesh, mm in sizes.items()
    }
    return np.array([band[mesh] for mesh in meshes])


def _notes(use: EffortUse, choices: Choices, gears: list[str]) -> list[str]:
    reading = {
        "hours": f"was taken as hours fished, at {HOURS_FISHED_PER_DAY} to a day at sea",
        "days": "was taken as days at sea",
        "relative": f"tells only where and when vessels fish. Their days at sea are assumed: {_ASSUMED}",
    }
    matches = "; ".join(f"{name} with {', '.join(found)}" for name, found in choices.matches.items() if found)
    notes = [
        f"{quoted(choices.effort_column or '')} {reading[use.unit]}. A gear's effort is shared among its "
        f"métiers by their landings, with catch rates within about {WIDEST_RATE_RATIO:g} times its mean.",
        f"Effort was matched by name: {matches if len(matches) < 400 else matches[:400] + '...'}.",
        use.sentence,
    ]
    if passed_over := [name for name in use.unmatched if named_alike(name, gears)]:
        notes.append(
            f"The landings have gears like {listed(passed_over)}, but they are not matched. By default, "
            "a gear that lands next to nothing for its effort is taken to fish for other species."
        )
    if use.landings_without_effort:
        tonnes = amount_text(sum(use.landings_without_effort.values()))
        notes.append(
            f"The table has no effort for {tonnes} t, landed by {listed(list(use.landings_without_effort))} "
            f"with some or all meshes. Those days are assumed: {_ASSUMED}."
        )
    return notes
