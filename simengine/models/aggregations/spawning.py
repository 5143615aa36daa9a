"""What happens once a year: spawning, recruitment, straying, and finding the aggregations."""

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from simengine.errors import Problem, SimulationError
from simengine.models.aggregations.days import IS_RECRUIT, LINEAGE, SITE_X, SITE_Y, STEP, TRAITS, Fish, X, Y
from simengine.models.aggregations.spec import MAX_FISH, Breeding, Detection, Founders
from simengine.request import Indices

# A brood is [X, Y, STEP, LINEAGE or YOUNG, mother]: the young are drawn only when they recruit.
YOUNG = 4
BROOD_TRAITS = 5
Brood = NDArray[np.float32]
Shape = tuple[int, int]  # rows, columns


def founded(founders: Founders, shape: Shape, random: np.random.Generator) -> Fish:
    fish = np.zeros((TRAITS, founders.number), dtype=np.float32)
    for trait, edge in ((X, shape[1]), (Y, shape[0]), (SITE_X, shape[1]), (SITE_Y, shape[0])):
        fish[trait] = random.uniform(0, edge, founders.number)
    fish[STEP], fish[IS_RECRUIT] = founders.step, 1
    return fish


def cells_of(fish: Fish, shape: Shape) -> Indices:
    row, column = (
        np.minimum(fish[axis].astype(np.int64), side - 1) for axis, side in zip((Y, X), shape, strict=True)
    )
    return row * shape[1] + column


def census(fish: Fish, shape: Shape) -> Indices:
    """[row, column]: how many fish are in each cell."""
    return np.bincount(cells_of(fish, shape), minlength=shape[0] * shape[1]).reshape(shape)


def aggregations_in(counts: Indices, detection: Detection) -> Indices:
    """[row, column]: the aggregation, numbered from 1, whose spawning ground each cell is; else 0."""
    groups, _ = ndimage.label(counts >= detection.fish_per_cell, structure=np.ones((3, 3)))
    large = np.bincount(groups.ravel()) >= detection.adjoining_cells
    large[0] = False
    return (np.cumsum(large) * large)[groups]


def neighbours(fish: Fish, radius: float) -> Indices:
    """How many other fish are within `radius` of each."""
    order = np.argsort(fish[X])
    counts = np.empty(len(order), dtype=np.int64)
    x = fish[X, order]
    first, last = np.searchsorted(x, x - radius), np.searchsorted(x, x + radius, side="right")
    counts[order] = _within(x, fish[Y, order], first, last, np.float32(radius**2)) - 1
    return counts


@njit(cache=True, nogil=True)
def _within(x: Fish, y: Fish, first: Indices, last: Indices, squared_radius: np.float32) -> Indices:
    counts = np.empty(len(x), dtype=np.int64)
    for i in range(len(x)):
        near_x, near_y, count = x[first[i] : last[i]], y[first[i] : last[i]], 0
        for j in range(len(near_x)):
            count += (near_x[j] - x[i]) ** 2 + (near_y[j] - y[i]) ** 2 <= squared_radius
        counts[i] = count
    return counts


def spawned(fish: Fish, breeding: Breeding) -> Brood:
    mates = neighbours(fish, breeding.radius)
    young = np.floor(mates * np.exp(breeding.ricker_a * (1 - mates / breeding.ricker_b)))
    if young.sum() + len(young) > MAX_FISH:
        message = (
            f"The population would pass the limit of {MAX_FISH:,} fish. Lower breeding success or survival."
        )
        raise SimulationError(Problem("/breeding", message))
    return np.vstack([fish[:YOUNG], young], dtype=np.float32)[:, young > 0]


def recruited(brood: Brood, breeding: Breeding, shape: Shape, random: np.random.Generator) -> Fish:
    mothers = np.repeat(brood[:YOUNG], brood[YOUNG].astype(np.int64), axis=1)
    fish = np.empty((TRAITS, mothers.shape[1]), dtype=np.float32)

    def around(mean: Fish, spread: float) -> Fish:
        return mean + spread * random.standard_normal(len(mean), dtype=np.float32)

    for place, site, edge in ((X, SITE_X, shape[1]), (Y, SITE_Y, shape[0])):
        fish[site] = _reflected(around(mothers[place], breeding.site_spread), edge)
        fish[place] = _reflected(around(fish[site], breeding.recruit_spread), edge)
    fish[STEP] = np.abs(around(mothers[STEP], breeding.step_spread))
    fish[LINEAGE], fish[IS_RECRUIT] = mothers[LINEAGE], 1
    return fish


def _reflected(position: Fish, edge: int) -> Fish:
    return np.minimum(np.abs(position - 2 * edge * np.rint(position / (2 * edge))), edge)


def stray(fish: Fish, rate: float, random: np.random.Generator) -> None:
    """Strayers learn the site that their nearest neighbour had before anyone strayed."""
    if rate == 0 or fish.shape[1] < 2:
        return
    strayers = np.flatnonzero(random.random(fish.shape[1]) < rate)
    places = fish[[X, Y]].T
    _, nearest = KDTree(places, balanced_tree=False).query(places[strayers], k=2)
    teachers = np.where(nearest[:, 0] == strayers, nearest[:, 1], nearest[:, 0])
    fish[SITE_X : SITE_Y + 1, strayers] = fish[SITE_X : SITE_Y + 1, teachers]


def mark_lineages(grounds: Indices, *groups: Fish | Brood) -> None:
    """Give every fish and brood the number of the aggregation nearest to it."""
    nearest = ndimage.distance_transform_edt(grounds == 0, return_distances=False, return_indices=True)
    territory = grounds[tuple(nearest)].ravel()
    for group in groups:
        group[LINEAGE] = territory[cells_of(group, (grounds.shape[0], grounds.shape[1]))]
