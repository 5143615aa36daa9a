"""Sums over grounds that use how alike the segments are.

Hundreds of métiers catch the classes in a few dozen proportions, or profiles. Summing effort by profile
first leaves one number for each ground and a small matrix product, in place of a row of classes for each.
"""

import numpy as np

from simengine.mixed.runtime.native import Filled, Unsigned, helper, kernel, of_run, summing_helper
from simengine.request import Array, Indices

_ROUNDING = 2e-15
_LONG_ROW = 16  # classes enough to vectorise
_BLOCK = 4  # rows and columns of a product that are worked on together


@helper
def _profiles_of(capture: Array, starts: Indices) -> tuple[Indices, Array, Array]:
    """capture[segment] is scale[segment] × profiles[profile[segment]], to rounding. The profile of a segment
    that catches nothing is -1. Profiles are padded with zeros to whole blocks."""
    segments, classes = capture.shape
    profile, scale, count = np.full(segments, -1), np.zeros(segments), 0
    profiles = np.zeros((segments + _BLOCK, classes + -classes % _BLOCK))
    marks = np.empty(segments)  # a weighted sum of each, to tell most of them apart at a glance
    for segment in range(segments):
        if starts[segment] == starts[segment + 1]:
            continue
        total = mark = 0.0
        for cls in range(classes):
            total += capture[segment, cls]
            mark += capture[segment, cls] * (cls + 1)
        if total == 0:
            continue
        mark, scale[segment] = mark / total, total
        for known in range(count):
            if abs(marks[known] - mark) < 1e-10:
                differs = False
                for cls in range(classes):
                    given = capture[segment, cls]
                    differs |= abs(profiles[known, cls] * total - given) > _ROUNDING * given
                if not differs:
                    profile[segment] = known
                    break
        if profile[segment] < 0:
            for cls in range(classes):
                profiles[count, cls] = capture[segment, cls] / total
            profile[segment], marks[count] = count, mark
            count += 1
    return profile, scale, profiles[: count + -count % _BLOCK]


@helper
def _multiply(left: Array, right: Array, product: Array) -> None:
    """product = left @ right, where both sides of `left` are whole blocks."""
    product[:] = 0
    for i in range(0, left.shape[0], 2):
        first, second = product[i], product[i + 1]
        for k in range(0, left.shape[1], _BLOCK):
            a, b, c, d = left[i, k], left[i, k + 1], left[i, k + 2], left[i, k + 3]
            e, f, g, h = left[i + 1, k], left[i + 1, k + 1], left[i + 1, k + 2], left[i + 1, k + 3]
            if a + b + c + d + e + f + g + h != 0:
                w, x, y, z = right[k], right[k + 1], right[k + 2], right[k + 3]
                for j in range(len(first)):
                    wj, xj, yj, zj = w[j], x[j], y[j], z[j]
                    first[j] = first[j] + a * wj + b * xj + c * yj + d * zj
                    second[j] = second[j] + e * wj + f * xj + g * yj + h * zj


@kernel
def pressure(
    effort: Array,
    density: Array,
    capture: Array,
    starts: Indices,
    grounds: Unsigned,
    patch: Unsigned,
    patches: int,
) -> Array:
    """Fishing mortality per unit of catchability, [run, patch, class].

    effort is [run, segment], density [run, ground] and capture [run, segment, class]. A segment's grounds
    that touch this stock are grounds[starts[segment]:starts[segment + 1]], and `patch` runs beside
    `grounds`.
    """
    classes = capture.shape[2]
    total = np.empty((max(len(effort), len(density), len(capture)), patches, classes))
    profile, scale, profiles = _profiles_of(capture[0], starts)
    by_class, turned = np.empty((profiles.shape[1], patches)), profiles.T.copy()
    for run in range(len(total)):
        if 0 < run < len(capture):
            profile, scale, profiles = _profiles_of(capture[run], starts)
            turned = profiles.T.copy()
        working, spread = of_run(effort, run), of_run(density, run)
        by_profile = np.zeros((len(profiles), patches))
        for segment in range(len(profile)):
            if profile[segment] >= 0 and working[segment] != 0:
                row, own = by_profile[profile[segment]], scale[segment] * working[segment]
                for link in range(np.uint64(starts[segment]), np.uint64(starts[segment + 1])):
                    row[patch[link]] += own * spread[grounds[link]]
        local = total[run]
        if len(profiles) == _BLOCK and classes >= _LONG_ROW:  # the product is less work than turning it
            for place in range(patches):
                a, b, c, d = (
                    by_profile[0, place],
                    by_profile[1, place],
                    by_profile[2, place],
                    by_profile[3, place],
                )
                for cls in range(classes):
                    local[place, cls] = (
                        a * profiles[0, cls]
                        + b * profiles[1, cls]
                        + c * profiles[2, cls]
                        + d * profiles[3, cls]
                    )
            continue
        _multiply(turned, by_profile, by_class)
        for place in range(patches):
            for cls in range(classes):
                local[place, cls] = by_class[cls, place]
    return total


@summing_helper
def _few_products(profiles: Array, exposure: Array, per_fish: Array) -> Array:
    """As `_met_by_profile`, for one block of profiles."""
    met, weighed = np.empty((_BLOCK, len(exposure))), profiles[:, : len(per_fish)] * per_fish
    for place in range(len(exposure)):
        a = b = c = d = 0.0
        for cls in range(exposure.shape[1]):
            fish = exposure[place, cls]
            a, b = a + weighed[0, cls] * fish, b + weighed[1, cls] * fish
            c, d = c + weighed[2, cls] * fish, d + weighed[3, cls] * fish
        met[0, place], met[1, place], met[2, place], met[3, place] = a, b, c, d
    return met


@helper
def _met_by_profile(profiles: Array, exposure: Array, per_fish: Array, by_class: Array) -> Array:
    """[profile, patch]: what a unit of pressure catches. `by_class` is room to work in."""
    if len(profiles) == _BLOCK and len(per_fish) >= _LONG_ROW:
        return _few_products(profiles, exposure, per_fish)
    by_class[len(per_fish) :] = 0
    for place in range(exposure.shape[0]):
        for cls in range(exposure.shape[1]):
            by_class[cls, place] = exposure[place, cls] * per_fish[cls]
    met = np.empty((len(profiles), len(exposure)))
    _multiply(profiles, by_class, met)
    return met


@kernel
def add_ground_rates(
    rates: Filled,
    capture: Array,
    exposure: Array,
    per_fish: Array,
    starts: Indices,
    grounds: Unsigned,
    patch: Unsigned,
) -> None:
    """Add to rates [run, ground] the catch of all classes per unit of intensity on each ground."""
    profile, scale, profiles = _profiles_of(capture[0], starts)
    by_class = np.empty((profiles.shape[1], exposure.shape[1]))
    for run in range(len(rates)):
        if 0 < run < len(capture):
            profile, scale, profiles = _profiles_of(capture[run], starts)
        met, rate = _met_by_profile(profiles, exposure[run], of_run(per_fish, run), by_class), rates[run]
        for segment in range(len(profile)):
            if profile[segment] >= 0:
                row, own = met[profile[segment]], scale[segment]
                for link in range(np.uint64(starts[segment]), np.uint64(starts[segment + 1])):
                    rate[grounds[link]] += own * row[patch[link]]


@kernel
def total_rates(
    working: Array,
    density: Array,
    capture: Array,
    exposure: Array,
    per_fish: Array,
    starts: Indices,
    grounds: Unsigned,
    patch: Unsigned,
) -> Array:
    """[run, segment]: the catch of all classes per unit of effort, where `working` is not 0."""
    rates = np.zeros((len(exposure), capture.shape[1]))
    profile, scale, profiles = _profiles_of(capture[0], starts)
    by_class, one = np.empty((profiles.shape[1], exposure.shape[1])), np.uint64(1)
    for run in range(len(rates)):
        if 0 < run < len(capture):
            profile, scale, profiles = _profiles_of(capture[run], starts)
        met = _met_by_profile(profiles, exposure[run], of_run(per_fish, run), by_class)
        effort, spread = of_run(working, run), of_run(density, run)
        for segment in range(len(profile)):
            if profile[segment] >= 0 and effort[segment] != 0:
                row, link, end = (
                    met[profile[segment]],
                    np.uint64(starts[segment]),
                    np.uint64(starts[segment + 1]),
                )
                even = odd = 0.0  # two sums, so that neither waits for the other
                while link + one < end:
                    even += spread[grounds[link]] * row[patch[link]]
                    odd += spread[grounds[link + one]] * row[patch[link + one]]
                    link += one + one
                if link < end:
                    even += spread[grounds[link]] * row[patch[link]]
                rates[run, segment] = (even + odd) * scale[segment]
    return rates
