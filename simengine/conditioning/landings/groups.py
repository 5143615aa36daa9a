"""The table's rows as fleets and their métiers, with the small ones pooled."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from simengine.conditioning.landings.columns import UNKNOWN
from simengine.conditioning.landings.report import Pool
from simengine.conditioning.landings.rows import NOT_ASSESSED, Landings
from simengine.conditioning.landings.vocabulary import GEARS, fleet_words, metier_words
from simengine.errors import InputError
from simengine.request import Array, Indices

MAX_METIERS = 500
OTHER_VESSELS, OTHER_GEARS = "Other vessels", "Other gears"
# What is left of a gear stays apart down to this share of the limit for pooling, so that gear bans find it.
GEAR_REMAINDER = 0.25
_NAME_LENGTH = 190


@dataclass(frozen=True)
class FleetMetier:
    """One fleet's practice of a métier. It has its own grounds and catch, so it is a métier of the model.

    `name` keeps the table's codes, and `title` is in words.
    """

    name: str
    title: str
    fleet: str
    gear: str


@dataclass(frozen=True, eq=False)
class Groups:
    """`metier_of_row` is a position in `metiers`, or -1 for fishing that lands none of the stocks."""

    metiers: list[FleetMetier]
    tonnes: Array  # of the stocks, by métier
    metier_of_row: Indices
    pools: list[Pool]
    tonnes_of_another_gear: float  # than their métier's

    @property
    def fleets(self) -> list[str]:
        return list(dict.fromkeys(metier.fleet for metier in self.metiers))


def grouped(landings: Landings, pool_below: float) -> Groups:
    """The largest fleet comes first, and within it the largest métier. Pools come last."""
    rows = landings.rows
    kind_of_row, kinds = pd.MultiIndex.from_frame(rows[["fleet", "metier", "gear"]]).factorize()
    stock = rows["stock"].to_numpy()
    on_grid = rows["kg"].to_numpy() * landings.shares.sum(axis=1)[rows["place"]]
    kg = np.zeros((len(kinds), len(landings.stocks)))
    assessed = stock != NOT_ASSESSED
    np.add.at(kg, (kind_of_row[assessed], stock[assessed]), on_grid[assessed])
    shares = pd.DataFrame(kg / np.maximum(kg.sum(axis=0), 1e-300))

    def are_small(names: list[str], limit: float) -> list[bool]:
        return list(shares.groupby(np.array(names)).transform("sum").max(axis=1) < limit)

    own_fleets = [_fleet_name(fleet) for fleet, _, _ in kinds]
    small = are_small(own_fleets, pool_below)
    fleets = [OTHER_VESSELS if pooled else own for own, pooled in zip(own_fleets, small, strict=True)]
    owners = [() if pooled else codes for (codes, _, _), pooled in zip(kinds, small, strict=True)]
    tonnes = kg.sum(axis=1) / 1000
    stated = kinds.get_level_values(2).tolist()
    practices = [(fleet, metier or (gear,)) for fleet, (_, metier, gear) in zip(fleets, kinds, strict=True)]
    gears = _main_gears(practices, stated, tonnes)
    own = [
        _metier(" ".join(metier), metier_words(metier), owner, fleet, gear)
        for (_, metier, _), owner, fleet, gear in zip(kinds, owners, fleets, gears, strict=True)
    ]
    metiers = list(own)
    for limit, by_gear in ((pool_below, True), (pool_below * GEAR_REMAINDER, False)):
        for kind in np.flatnonzero(are_small(list(map(repr, metiers)), limit)):
            metiers[kind] = _pool(owners[kind], fleets[kind], gears[kind] if by_gear else "")

    ordered = _ordered(metiers, own, tonnes)
    if len(ordered) > MAX_METIERS:
        message = f"These columns make {len(ordered):,} métiers, and the limit is {MAX_METIERS}."
        raise InputError(f"{message} Choose fewer columns, or pool more.")
    position = {metier: number for number, metier in enumerate(ordered)}
    final = _named_apart(ordered)
    metier_of_kind = np.array([position.get(metier, -1) for metier in metiers])
    into = [
        final[number].name if number >= 0 and metier != before else None
        for number, metier, before in zip(metier_of_kind, metiers, own, strict=True)
    ]
    pools = _pools("fleet", own_fleets, [OTHER_VESSELS if each else None for each in small], tonnes)
    pools += _pools("metier", [" ".join(metier) or gear for _, metier, gear in kinds], into, tonnes)
    by_metier = np.bincount(metier_of_kind + 1, tonnes, len(final) + 1)[1:].astype(float)
    return Groups(
        final, by_metier, metier_of_kind[kind_of_row], pools, float(tonnes[np.not_equal(gears, stated)].sum())
    )


def _main_gears(practices: Sequence[Hashable], gears: list[str], tonnes: Array) -> list[str]:
    """A métier has one gear, and a table may give it several. It gets the one that lands the most."""
    landed: dict[Hashable, Counter[str]] = {}
    for practice, gear, amount in zip(practices, gears, tonnes, strict=True):
        landed.setdefault(practice, Counter())[gear] += amount
    return [landed[practice].most_common(1)[0][0] for practice in practices]


def _fleet_name(codes: tuple[str, ...]) -> str:
    words = fleet_words(codes)[:_NAME_LENGTH] or "All vessels"
    return f"Vessels {words}" if words.endswith(" m") and len(codes) == 1 else words


def _gear_name(code: str) -> str:
    return "Unknown gear" if code in (UNKNOWN, "NK") else GEARS.get(code.upper(), code)


def _metier(code: str, words: str, fleet_codes: tuple[str, ...], fleet: str, gear: str) -> FleetMetier:
    gear = _gear_name(gear)
    owner = " ".join(fleet_codes) or fleet
    name = owner if code == owner else f"{code or gear} ({owner})"
    return FleetMetier(name[:_NAME_LENGTH], f"{words or gear} ({fleet})"[:_NAME_LENGTH], fleet, gear)


def _pool(fleet_codes: tuple[str, ...], fleet: str, gear: str) -> FleetMetier:
    if not gear:
        return _metier(OTHER_GEARS, OTHER_GEARS, fleet_codes, fleet, OTHER_GEARS)
    return _metier(f"Other {gear}", f"{_gear_name(gear)}, other métiers", fleet_codes, fleet, gear)


def _ordered(metiers: list[FleetMetier], own: list[FleetMetier], tonnes: Array) -> list[FleetMetier]:
    """Those with landings."""
    size: Counter[FleetMetier | str] = Counter()
    for metier, landed in zip(metiers, tonnes, strict=True):
        size.update({metier: landed, metier.fleet: landed})
    unpooled = set(own)
    return sorted(
        (metier for metier in dict.fromkeys(metiers) if size[metier] > 0),
        key=lambda m: (m.fleet == OTHER_VESSELS, -size[m.fleet], m.fleet, m not in unpooled, -size[m]),
    )


def _named_apart(metiers: list[FleetMetier]) -> list[FleetMetier]:
    """Names can meet where they are cut short, or where a table has its own "Other gears"."""

    def apart(texts: list[str]) -> list[str]:
        counts = Counter(texts)
        return [text if counts[text] == 1 else f"{text} #{number}" for number, text in enumerate(texts, 1)]

    names, titles = apart([each.name for each in metiers]), apart([each.title for each in metiers])
    return [replace(m, name=name, title=title) for m, name, title in zip(metiers, names, titles, strict=True)]


def _pools(kind: str, names: list[str], into: list[str | None], tonnes: Array) -> list[Pool]:
    members: dict[str, Counter[str]] = {}
    for name, pool, landed in zip(names, into, tonnes.tolist(), strict=True):
        if pool is not None and landed > 0:
            members.setdefault(pool, Counter())[name] += landed
    return [Pool(kind, pool, sum(each.values()), dict(each.most_common())) for pool, each in members.items()]
