"""Métier seasons whose zones overlap, made to fish as they do in ISIS-Fish.

ISIS-Fish joins the zones' cells with their repeats, and divides effort by that longer count. Mixing by zone
then fishes a cell once for each repeat. Mixing by cell fishes it once, and loses the rest.
"""

import ast
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from simengine.documents import validate
from simengine.formats.isisfish.region import Data, Region
from simengine.formula.syntax import tree_of
from simengine.mixed.fishing.seascape import Seascape
from simengine.mixed.spec import Fishery, Fleet, Metier, MetierSeason


def with_overlaps_as_in_isis_fish(region: Region, fishery: Fishery) -> Fishery:
    cells = {zone.name: zone.cells for zone in fishery.zones}
    changes: dict[tuple[int, int], Data] = {}
    for metier_number, metier in enumerate(fishery.metiers):
        for season_number, season in enumerate(metier.seasons):
            repeats = Counter(cell for zone in season.zones for cell in cells[zone])
            if repeats.total() == len(repeats):
                continue
            place = ("metiers", metier.name, "seasons", season.name, "zones")
            region.grow(place, 10 * repeats.total())
            change, what = _by_zone(repeats) if fishery.mixing == "zone" else _by_cell(season, repeats)
            if fishery.mixing == "cell":
                travel, on_travel = _travel(fishery, metier, season, repeats)
                change, what = change | travel, what + on_travel
            changes[metier_number, season_number] = change
            region.note(place, f"These zones overlap. {what} Import it again if you change the mixing.")
    if not changes:
        return fishery
    data = fishery.given()
    for (metier_number, season_number), change in changes.items():
        data["metiers"][metier_number]["seasons"][season_number] |= change
    changed = validate(data)
    assert isinstance(changed, Fishery)
    return changed


def _by_zone(repeats: Counter[int]) -> tuple[Data, str]:
    cells = sorted(repeats)
    return (
        {"effort_map": {"cells": cells, "weights": [repeats[cell] for cell in cells]}},
        "Mixing by zone, ISIS-Fish gives a shared cell effort once for each zone, and so does the season's "
        "effort map.",
    )


def _by_cell(season: MetierSeason, repeats: Counter[int]) -> tuple[Data, str]:
    """A map only shares effort out, and all cells get the same. So the loss goes into the target factors."""
    share = len(repeats) / repeats.total()
    return (
        {"target_factor": {stock: _times(factor, share) for stock, factor in season.target_factor.items()}},
        "Mixing by cell, ISIS-Fish loses the effort of the repeats. To give the same catch, the season's "
        f"target factors were multiplied by {len(repeats)}/{repeats.total()}.",
    )


def _times(factor: Any, share: float) -> Any:
    if not isinstance(factor, str):
        return (np.array(factor) * share).tolist()
    tree = tree_of(factor)
    for node in list(ast.walk(tree)):
        gives_the_value = isinstance(node, ast.Return) or node is tree.body[-1]
        if gives_the_value and isinstance(node, ast.Return | ast.Expr) and node.value:
            node.value = ast.BinOp(ast.Constant(share), ast.Mult(), node.value)
    return ast.unparse(tree)


def _travel(
    fishery: Fishery, metier: Metier, season: MetierSeason, repeats: Counter[int]
) -> tuple[Data, str]:
    """ISIS-Fish's mean distance counts the repeats, which an even spread of effort does not."""
    zones = [zone for zone in fishery.zones if zone.name in season.zones]
    sea = Seascape(fishery.grid, zones, [], list(repeats))
    weights = [repeats[cell] for cell in sea.patch_cell.tolist()]
    ports = {port.name: port.cell for port in fishery.ports}
    theirs, ours = [], []
    for fleet in _fleets_of(fishery, metier):
        hours = np.zeros(len(weights))
        if fleet.port and fleet.speed_kmh:
            hours += 2 * sea.distance_km(ports[fleet.port]) / fleet.speed_kmh
        theirs.append(float(np.average(hours, weights=weights)))
        ours.append(float(hours.mean()))
    if np.allclose(theirs, ours, rtol=1e-12):
        return {}, ""
    if np.allclose(theirs, theirs[0], rtol=1e-12):
        return {"travel_hours": theirs[0]}, " Its travel hours were set to ISIS-Fish's, which count them."
    gap = np.abs(np.subtract(theirs, ours)).max()
    return {}, f" Travel still differs by up to {gap:.2g} hours a trip, as ISIS-Fish's counts the repeats."


def _fleets_of(fishery: Fishery, metier: Metier) -> Iterator[Fleet]:
    """Those that spend time on it."""
    practising = {
        fleet
        for strategy in fishery.strategies
        if np.any(strategy.metier_share.get(metier.name, 0) or 0)
        for fleet in strategy.fleet_share
    }
    return (fleet for fleet in fishery.fleets if fleet.name in practising)
