"""The effort at which a strategy uses its first or its last quota, if catch is in proportion to effort."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simengine.mixed.rules.allocation.terms import ratio
from simengine.mixed.runtime import sums
from simengine.request import Array, Indices, Mask


class Demand(NamedTuple):
    """One quota: each strategy's pool, what the pools hold, and what a strategy takes at its usual effort."""

    pool: Indices  # [strategy]
    available: Array  # [run, pool]
    usual: Array  # [run, strategy]


class Levels(NamedTuple):
    """[run, strategy]: effort as a multiple of the usual, and whether the strategy uses any quota at all.
    `first_used` says, for each quota, whether it is the first that the strategy uses up."""

    level: Array
    has_quota: Mask
    first_used: list[Mask]


def levels_that_use(demands: Sequence[Demand], to_first_quota: Mask, highest: Array) -> Levels:
    """All strategies raise their effort together from 0. Each stops when the first or the last of its pools
    is full, or at its `highest` level. One that uses no quota keeps its usual effort."""
    if not demands:
        return Levels(np.ones_like(highest), np.zeros_like(to_first_quota), [])
    starts = np.cumsum([0, *(each.available.shape[1] for each in demands)])
    pool = np.array([each.pool + start for each, start in zip(demands, starts, strict=False)])
    available = np.concatenate([each.available for each in demands], axis=1)
    usual = np.stack([each.usual for each in demands], axis=1)  # [run, quota, strategy]

    def by_pool(level: Array | Mask) -> Array:
        taken = (usual * level[:, None]).reshape(len(usual), -1)
        return np.asarray(sums.sum_into(taken, pool.ravel(), int(starts[-1])))

    uses = usual > 0
    rising = has_quota = np.asarray(uses.any(axis=1))
    level = np.zeros_like(highest)
    full_at, is_full = np.full_like(available, np.inf), np.zeros(available.shape, dtype=bool)
    while rising.any():
        room = np.maximum(available - by_pool(level), 0)
        full_at = np.where(is_full, full_at, ratio(room, by_pool(rising), np.inf))
        own = full_at[:, pool]
        first, last = np.where(uses, own, np.inf).min(axis=1), np.where(uses, own, 0).max(axis=1)
        stops_at = np.where(rising, np.minimum(np.where(to_first_quota, first, last), highest), np.inf)
        lowest = stops_at.min(axis=1, keepdims=True)
        stopping = rising & ~(stops_at > lowest)
        level, rising = np.where(stopping, stops_at, level), rising & ~stopping
        is_full = is_full | (full_at <= lowest)
    own = np.where(uses, full_at[:, pool], np.inf)
    first_used = (own == own.min(axis=1, keepdims=True)) & (own <= level[:, None])
    return Levels(np.where(has_quota, level, 1), has_quota, list(np.moveaxis(first_used, 1, 0)))
