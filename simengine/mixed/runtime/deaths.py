"""The loops of Baranov's equation. Arrays and the order of arithmetic are as in `sums`."""

import math

import numpy as np

from simengine.mixed.runtime.lanes import WIDTH, Lanes, any_above, filled, load, store, where_above
from simengine.mixed.runtime.native import Filled, inlined, kernel, of_run, padded, room
from simengine.request import Array, Indices

# (1 - exp(-z)) / z = 1 - z/2! + z²/3! - ..., which with these terms is exact to rounding for z <= 1.
_SERIES = tuple((-1.0) ** power / math.factorial(power + 1) for power in range(18))
_GENTLE = 0.25  # up to here, so are the first twelve
_DEADLY = 1000.0  # beyond it, exp(-z) is 0 to a computer


@inlined
def _six_terms(first: int, z: Lanes, square: Lanes, fourth: Lanes) -> Lanes:
    """In pairs (Estrin's scheme), so that few steps wait for each other."""
    c = _SERIES
    low, middle, high = (
        c[first] + z * c[first + 1],
        c[first + 2] + z * c[first + 3],
        c[first + 4] + z * c[first + 5],
    )
    return low + square * middle + fourth * high


@inlined
def _series(z: Lanes, is_gentle: bool) -> Lanes:
    square = z * z
    fourth = square * square
    sixth = fourth * square
    mean = _six_terms(0, z, square, fourth) + sixth * _six_terms(6, z, square, fourth)
    return mean if is_gentle else mean + sixth * sixth * _six_terms(12, z, square, fourth)


@inlined
def _decay(z: Lanes) -> tuple[Lanes, Lanes]:
    """For total rates z: the share alive on average over the month, and at its end.

    The series stands in for exp, which has no lanes, and needs no care at z = 0. A rate above 1 is halved
    until it is not, and its survival squared as often.
    """
    if not any_above(z, filled(_GENTLE)):
        mean = _series(z, True)
        return mean, 1.0 - z * mean
    zero, one, deadly = filled(0.0), filled(1.0), filled(_DEADLY)
    part, halvings = where_above(z, deadly, deadly, z), zero
    while any_above(part, one):
        halvings = where_above(part, one, halvings + 1.0, halvings)
        part = where_above(part, one, 0.5 * part, part)
    mean = _series(part, False)
    survival = 1.0 - part * mean
    while any_above(halvings, zero):
        survival, halvings = where_above(halvings, zero, survival * survival, survival), halvings - 1.0
    return where_above(z, one, (1.0 - survival) / z, mean), survival


@kernel
def chances(
    natural: Array,
    catchability: Array,
    site_pressure: Array,
    slot_zone: Indices,
    slot_site: Indices,
    link_starts: Indices,
    link_zone: Indices,
    link_share: Array,
    surviving: Filled,
    present: Filled,
    caught: Filled,
    present_in_slot: Filled,
) -> None:
    """Baranov's equation, for one fish of each zone and class. It fills the last four arrays. A zone here is
    any compartment.

    A slot is a site with one set of rates, where a share of each linked zone's fish lives; its links are
    link_starts[slot]:link_starts[slot + 1]. natural and catchability are [run, zone or 1, class], and
    site_pressure is [run, site, class]. present_in_slot [run, slot, class] may have no slots.
    """
    runs, zones, classes = surviving.shape
    width, by_slot = padded(classes), present_in_slot.shape[1] > 0
    # A row for each of the three results.
    totals, apart = room(3, zones * width), zones * width
    for run in range(runs):
        m, q, pressures = of_run(natural, run), of_run(catchability, run), of_run(site_pressure, run)
        in_slot = present_in_slot[run]
        totals[:] = 0
        for slot in range(np.uint64(len(slot_site))):
            m_row, q_row = (
                min(slot_zone[slot], len(m) - 1) * classes,
                min(slot_zone[slot], len(q) - 1) * classes,
            )
            site_row, slot_row = slot_site[slot] * classes, np.int64(slot) * classes
            links = range(np.uint64(link_starts[slot]), np.uint64(link_starts[slot + np.uint64(1)]))
            for cls in range(0, classes, WIDTH):
                left = classes - cls
                pressure = load(pressures, site_row + cls, left)
                mean, survival = _decay(load(q, q_row + cls, left) * pressure + load(m, m_row + cls, left))
                if by_slot:
                    store(in_slot, slot_row + cls, left, mean)
                met = mean * pressure
                for link in links:
                    at, share = link_zone[link] * width + cls, link_share[link]
                    store(totals, at, WIDTH, load(totals, at, WIDTH) + share * survival)
                    store(totals, at + apart, WIDTH, load(totals, at + apart, WIDTH) + share * mean)
                    store(totals, at + 2 * apart, WIDTH, load(totals, at + 2 * apart, WIDTH) + share * met)
        for zone in range(zones):
            q_row = min(zone, len(q) - 1) * classes
            for cls in range(0, classes, WIDTH):
                at, to, left = zone * width + cls, (run * zones + zone) * classes + cls, classes - cls
                store(surviving, to, left, load(totals, at, WIDTH))
                store(present, to, left, load(totals, at + apart, WIDTH))
                store(caught, to, left, load(totals, at + 2 * apart, WIDTH) * load(q, q_row + cls, left))


@kernel
def chances_by_site(
    natural: Array,
    catchability: Array,
    site_pressure: Array,
    surviving: Filled,
    present: Filled,
    caught: Filled,
) -> None:
    """As `chances`, where each compartment lies wholly at the site of its own number."""
    runs, places, classes = surviving.shape
    for run in range(runs):
        m, q, pressures = of_run(natural, run), of_run(catchability, run), of_run(site_pressure, run)
        for place in range(places):
            m_row, q_row = min(place, len(m) - 1) * classes, min(place, len(q) - 1) * classes
            for cls in range(0, classes, WIDTH):
                to, left = (run * places + place) * classes + cls, classes - cls
                fishing = load(q, q_row + cls, left) * load(pressures, place * classes + cls, left)
                mean, survival = _decay(fishing + load(m, m_row + cls, left))
                store(surviving, to, left, survival)
                store(present, to, left, mean)
                store(caught, to, left, fishing * mean)


@kernel
def exposure_by_site(numbers: Array, catchability: Array, present: Array, sites: int) -> Array:
    """As `exposure`, where each compartment lies wholly at the site of its own number."""
    result = np.empty((len(numbers), sites, numbers.shape[2]))
    for run in range(len(numbers)):
        alive, q, fish, met = of_run(present, run), of_run(catchability, run), numbers[run], result[run]
        places, classes = fish.shape
        met[places:] = 0
        for place in range(places):
            q_row = min(place, len(q) - 1) * classes
            for cls in range(0, classes, WIDTH):
                at, left = place * classes + cls, classes - cls
                store(
                    met, at, left, load(fish, at, left) * load(q, q_row + cls, left) * load(alive, at, left)
                )
    return result


@kernel
def exposure(
    numbers: Array,
    catchability: Array,
    present_in_slot: Array,
    slot_site: Indices,
    link_starts: Indices,
    link_zone: Indices,
    link_share: Array,
    sites: int,
) -> Array:
    """Fish caught per unit of pressure, [run, site, class]. The slots and links are those of `chances`."""
    runs, zones, classes = numbers.shape
    width = padded(classes)
    result, catchable = np.empty((runs, sites, classes)), room(zones, width)
    has_slot = np.zeros(sites, np.bool_)
    has_slot[slot_site] = True
    without_slot = np.flatnonzero(~has_slot)
    for run in range(runs):
        present, q, fish, met = (
            of_run(present_in_slot, run),
            of_run(catchability, run),
            numbers[run],
            result[run],
        )
        for zone in range(zones):
            q_row = min(zone, len(q) - 1) * classes
            for cls in range(0, classes, WIDTH):
                rates = load(fish, zone * classes + cls, classes - cls) * load(q, q_row + cls, classes - cls)
                store(catchable, zone * width + cls, WIDTH, rates)
        for site in without_slot:
            met[site] = 0
        _meet_at_sites(catchable, present, slot_site, link_starts, link_zone, link_share, met)
    return result


@inlined
def _meet_at_sites(
    catchable: Array,
    present: Array,
    slot_site: Indices,
    link_starts: Indices,
    link_zone: Indices,
    link_share: Array,
    met: Array,
) -> None:
    classes, width, last_site = met.shape[1], catchable.shape[1], -1
    for slot in range(np.uint64(len(slot_site))):
        site, row = slot_site[slot], np.int64(slot) * classes
        links = range(np.uint64(link_starts[slot]), np.uint64(link_starts[slot + np.uint64(1)]))
        for cls in range(0, classes, WIDTH):
            to, left, here = site * classes + cls, classes - cls, filled(0.0)
            for link in links:
                here = here + link_share[link] * load(catchable, link_zone[link] * width + cls, WIDTH)
            here = here * load(present, row + cls, left)
            store(met, to, left, here + load(met, to, left) if site == last_site else here)
        last_site = site
