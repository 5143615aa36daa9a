"""Sums over grounds that use how alike the segments are.

Hundreds of métiers catch the classes in a few dozen proportions, or profiles. Summing effort by profile
first leaves one number for each ground and a small matrix product, in place of a row of classes for each.
"""

from typing import NamedTuple

import numpy as np

from simengine.mixed.runtime.lanes import (
    WIDTH,
    Lanes,
    filled,
    load,
    load_where,
    number_at,
    store,
    store_where,
    total,
    transposed,
)
from simengine.mixed.runtime.native import Filled, helper, inlined, kernel, of_run, padded, room
from simengine.request import Array, Indices

_ROUNDING = 2e-15
_STREAMS = 64


class Profiles(NamedTuple):
    """capture[run, segment] is scale[run, segment] × shapes[run, profile[run, segment]], to rounding. The
    profile of a segment that catches nothing is -1. Zeros pad the shapes' classes to whole lanes."""

    profile: Indices
    scale: Array
    shapes: Array


@kernel
def profiles_of(capture: Array, starts: Indices) -> tuple[Indices, Array, Array]:
    """The fields of `Profiles`. Segments without grounds catch nothing."""
    runs, segments, classes = capture.shape
    profile, scale = np.full((runs, segments), -1), np.zeros((runs, segments))
    examples, most = np.zeros((runs, segments), np.int64), 0
    marks = np.empty(segments)  # a weighted sum of each, to tell most of them apart at a glance
    for run in range(runs):
        given, count = capture[run], 0
        for segment in range(segments):
            whole = mark = 0.0
            for cls in range(classes if starts[segment] < starts[segment + 1] else 0):
                whole += given[segment, cls]
                mark += given[segment, cls] * (cls + 1)
            if whole == 0:
                continue
            mark, scale[run, segment] = mark / whole, whole
            for known in range(count):
                if abs(marks[known] - mark) < 1e-10:
                    example, differs = examples[run, known], False
                    times = whole / scale[run, example]
                    for cls in range(classes):
                        own = given[segment, cls]
                        differs |= abs(given[example, cls] * times - own) > _ROUNDING * own
                    if not differs:
                        profile[run, segment] = known
                        break
            if profile[run, segment] < 0:
                profile[run, segment], examples[run, count], marks[count] = count, segment, mark
                count += 1
        most = max(most, count)
    shapes = np.zeros((runs, most, padded(classes)))
    for run in range(runs):
        for segment in range(segments):
            own_profile = profile[run, segment]
            if own_profile >= 0 and examples[run, own_profile] == segment:
                for cls in range(classes):
                    shapes[run, own_profile, cls] = capture[run, segment, cls] / scale[run, segment]
    return profile, scale, shapes


@kernel
def spans_of(starts: Indices, ground: Indices, patch: Indices) -> tuple[Indices, Indices]:
    """Each segment's grounds in spans that one set of lanes holds: where the segments' spans start, and for
    each span the ground and the patch of its first lane, and the bits of the lanes that are in use."""
    span_starts, spans, count = np.zeros(len(starts), np.int64), np.empty((len(ground), 3), np.int64), 0
    for segment in range(len(starts) - 1):
        for link in range(starts[segment], starts[segment + 1]):
            lane = patch[link] % WIDTH
            first_ground, first_patch = ground[link] - lane, patch[link] - lane
            if (
                link == starts[segment]
                or spans[count - 1, 0] != first_ground
                or spans[count - 1, 1] != first_patch
            ):
                spans[count, 0], spans[count, 1], spans[count, 2] = first_ground, first_patch, 0
                count += 1
            spans[count - 1, 2] |= 1 << lane
        span_starts[segment + 1] = count
    return span_starts, spans[:count].copy()


@inlined
def _products(
    left: Array, first: int, down: int, across: int, rows: int, right: Array, column: int, depth: int
) -> tuple[Lanes, ...]:
    """Eight rows of a matrix product, from this column on. In `left` they start at `first`, `down` apart,
    with their `depth` terms `across` apart. If there are fewer `rows`, the last is repeated."""
    last = rows - 1
    at = (first, first + min(1, last) * down, first + min(2, last) * down, first + min(3, last) * down)
    on = (min(4, last) * down, min(5, last) * down, min(6, last) * down, min(7, last) * down)
    a = b = c = d = e = f = g = h = filled(0.0)
    for term in range(depth):
        factors, step = load(right, term * right.shape[1] + column, WIDTH), term * across
        a, b = a + number_at(left, at[0] + step) * factors, b + number_at(left, at[1] + step) * factors
        c, d = c + number_at(left, at[2] + step) * factors, d + number_at(left, at[3] + step) * factors
        step += first
        e, f = e + number_at(left, on[0] + step) * factors, f + number_at(left, on[1] + step) * factors
        g, h = g + number_at(left, on[2] + step) * factors, h + number_at(left, on[3] + step) * factors
    return a, b, c, d, e, f, g, h


@kernel
def pressure(
    effort: Array,
    density: Array,
    profile: Indices,
    scale: Array,
    shapes: Array,
    starts: Indices,
    spans: Indices,
    pressures: Filled,
) -> None:
    """Fills in the fishing mortality per unit of catchability, [run, patch, class], from effort
    [run, segment] and density [run, ground]."""
    runs, patches, classes = pressures.shape
    count, width = shapes.shape[1], padded(patches)
    by_profile = room(count, width)
    for run in range(runs):
        working, spread, own_shapes = of_run(effort, run), of_run(density, run), of_run(shapes, run)
        own_profile, own_scale, local = of_run(profile, run), of_run(scale, run), pressures[run]
        by_profile[:] = 0
        for segment in range(len(own_profile)):
            if own_profile[segment] >= 0 and working[segment] != 0:
                row, amount = own_profile[segment] * width, own_scale[segment] * working[segment]
                for span in range(np.uint64(starts[segment]), np.uint64(starts[segment + 1])):
                    place, shares = row + spans[span, 1], load_where(spread, spans[span, 0], spans[span, 2])
                    store(by_profile, place, WIDTH, load(by_profile, place, WIDTH) + amount * shares)
        for patch in range(0, patches, WIDTH):
            for cls in range(0, classes, WIDTH):
                rows = _products(by_profile, patch, 1, width, WIDTH, own_shapes, cls, count)
                for row in range(WIDTH):
                    if patch + row < patches:
                        store(local, (patch + row) * classes + cls, classes - cls, rows[row])


@helper
def _fill_met(shapes: Array, per_fish: Array, exposure: Array, weighed: Array, met: Array) -> None:
    """`met` [profile, patch] is what a unit of pressure catches. `weighed` [class, profile] is scratch."""
    (patches, classes), count = exposure.shape, len(shapes)
    for cls in range(classes):
        for profile in range(count):
            weighed[cls, profile] = shapes[profile, cls] * per_fish[cls]
    for patch in range(0, patches, WIDTH):
        for profile in range(0, count, WIDTH):
            by_patch = _products(
                exposure, patch * classes, classes, 1, patches - patch, weighed, profile, classes
            )
            rows = transposed(by_patch)
            for row in range(WIDTH):
                store(met, (profile + row) * met.shape[1] + patch, WIDTH, rows[row])


@helper
def _room_to_meet(shapes: Array, exposure: Array) -> tuple[Array, Array]:
    weighed = room(exposure.shape[2], padded(shapes.shape[1]))
    weighed[:] = 0
    return weighed, room(padded(shapes.shape[1]), padded(exposure.shape[1]))


@helper
def _apart(
    profile: Indices, scale: Array, starts: Indices, spans: Indices, width: int
) -> tuple[Indices, Array]:
    """The spans that catch something, with the row of their profile added to their patch, and their scales.
    Neighbours are far apart in the list: one could not be read until the other had been written."""
    count = 0
    for segment in range(len(profile)):
        count += (starts[segment + 1] - starts[segment]) * (profile[segment] >= 0)
    length = -(-count // _STREAMS)
    listed, scales = np.zeros((length * _STREAMS, 3), np.int64), np.zeros(length * _STREAMS)
    stream = step = 0
    for segment in range(len(profile)):
        for span in range(starts[segment], starts[segment + 1] if profile[segment] >= 0 else 0):
            at = step * _STREAMS + stream
            listed[at, 0], listed[at, 2], scales[at] = spans[span, 0], spans[span, 2], scale[segment]
            listed[at, 1] = profile[segment] * width + spans[span, 1]
            stream, step = (stream, step + 1) if step + 1 < length else (stream + 1, 0)
    return listed, scales


@kernel
def add_ground_rates(
    rates: Filled,
    exposure: Array,
    per_fish: Array,
    profile: Indices,
    scale: Array,
    shapes: Array,
    starts: Indices,
    spans: Indices,
) -> None:
    """Add to rates [run, ground] the catch of all classes per unit of intensity on each ground."""
    weighed, met = _room_to_meet(shapes, exposure)
    listed, scales = _apart(profile[0], scale[0], starts, spans, met.shape[1])
    for run in range(len(rates)):
        if 0 < run < len(profile):
            listed, scales = _apart(profile[run], scale[run], starts, spans, met.shape[1])
        _fill_met(of_run(shapes, run), of_run(per_fish, run), exposure[run], weighed, met)
        rate = rates[run]
        for span in range(len(listed)):
            ground, bits, caught = listed[span, 0], listed[span, 2], load(met, listed[span, 1], WIDTH)
            store_where(rate, ground, bits, load_where(rate, ground, bits) + scales[span] * caught)


@kernel
def total_rates(
    density: Array,
    exposure: Array,
    per_fish: Array,
    profile: Indices,
    scale: Array,
    shapes: Array,
    starts: Indices,
    spans: Indices,
) -> Array:
    """[run, segment]: the catch of all classes per unit of effort."""
    rates = np.zeros((len(exposure), profile.shape[1]))
    weighed, met = _room_to_meet(shapes, exposure)
    for run in range(len(rates)):
        _fill_met(of_run(shapes, run), of_run(per_fish, run), exposure[run], weighed, met)
        own_profile, own_scale = of_run(profile, run), of_run(scale, run)
        spread = of_run(density, run)
        for segment in range(len(own_profile)):
            if own_profile[segment] >= 0:
                row, caught = own_profile[segment] * met.shape[1], filled(0.0)
                for span in range(np.uint64(starts[segment]), np.uint64(starts[segment + 1])):
                    shares = load_where(spread, spans[span, 0], spans[span, 2])
                    caught = caught + shares * load(met, row + spans[span, 1], WIDTH)
                rates[run, segment] = total(caught) * own_scale[segment]
    return rates
