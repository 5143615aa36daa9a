"""The hot loops behind `fast`. Arrays and the order of arithmetic are as in `sums`."""

import math

import numpy as np

from simengine.mixed.runtime.native import Filled, Unsigned, helper, inlined, kernel, of_run
from simengine.request import Array, Indices

# (1 - exp(-z)) / z = 1 - z/2! + z²/3! - ..., which with these terms is exact to rounding for z <= 1.
_SERIES = tuple((-1.0) ** power / math.factorial(power + 1) for power in range(18))
_LONG_ROW = 16  # classes enough to vectorise
_PIECE = 512  # values worked on together, so that they stay in the fastest cache


@kernel
def change_class(numbers: Array, shares: Array) -> Array:
    """numbers [run, zone, class] through shares [run, from, to]."""
    changed = np.zeros_like(numbers)
    for run in range(numbers.shape[0]):
        matrix = of_run(shares, run)
        for zone in range(numbers.shape[1]):
            after = changed[run, zone]
            for origin in range(numbers.shape[2]):
                fish, row = numbers[run, zone, origin], matrix[origin]
                if fish != 0:
                    for cls in range(len(row)):
                        after[cls] += fish * row[cls]
    return changed


@kernel
def migrate(numbers: Array, staying: Array, origin: Indices, destination: Indices, shares: Array) -> Array:
    """numbers [run, zone, class]; staying [run, zone, class or 1] and shares [run, route, class or 1]."""
    moved, classes = np.empty_like(numbers), numbers.shape[2]
    for run in range(numbers.shape[0]):
        kept, moving, before, after = of_run(staying, run), of_run(shares, run), numbers[run], moved[run]
        for zone in range(numbers.shape[1]):
            if kept.shape[1] == 1:
                share = kept[zone, 0]
                for cls in range(classes):
                    after[zone, cls] = before[zone, cls] * share
            else:
                for cls in range(classes):
                    after[zone, cls] = before[zone, cls] * kept[zone, cls]
        for route in range(len(origin)):
            left, zone, share = origin[route], destination[route], moving[route, 0]
            if moving.shape[1] == 1:
                for cls in range(classes):
                    after[zone, cls] += before[left, cls] * share
            else:
                for cls in range(classes):
                    after[zone, cls] += before[left, cls] * moving[route, cls]
    return moved


@kernel
def catch_rates(
    effort: Array,
    density: Array,
    capture: Array,
    exposure: Array,
    starts: Indices,
    grounds: Unsigned,
    patch: Unsigned,
) -> Array:
    """Fish caught per unit of effort, [run, segment, class], for the segments whose effort is not 0.

    effort is [run, segment] and density [run, ground]. The grounds are as for `profiles.pressure`.
    """
    classes = capture.shape[2]
    rates = np.zeros((exposure.shape[0], capture.shape[1], classes))
    for run in range(rates.shape[0]):
        working, spread, caught = of_run(effort, run), of_run(density, run), of_run(capture, run)
        exposed, rate = exposure[run], rates[run]
        for segment in range(len(starts) - 1):
            first, end = starts[segment], starts[segment + 1]
            if working[segment] == 0 or first == end or not _any_in_row(caught, segment):
                continue
            if classes < _LONG_ROW:
                _sum_short_rows(rate, segment, spread, exposed, grounds, patch, first, end)
            else:
                _sum_long_rows(rate, segment, spread, exposed, grounds, patch, first, end)
            for cls in range(classes):
                rate[segment, cls] *= caught[segment, cls]
    return rates


@inlined
def _any_in_row(values: Array, row: int) -> bool:
    found = False
    for column in range(values.shape[1]):
        found |= values[row, column] != 0
    return found


@inlined
def _sum_long_rows(
    total: Array,
    row: int,
    weight: Array,
    rows: Array,
    grounds: Unsigned,
    patch: Unsigned,
    first: int,
    end: int,
) -> None:
    """total[row] = the sum over links of weight[grounds[link]] * rows[patch[link]], vectorised by class.

    Four links at a time, so that the totals are read and written a quarter as often.
    """
    for link in range(first, end - 3, 4):
        a, b, c, d = patch[link], patch[link + 1], patch[link + 2], patch[link + 3]
        wa, wb = weight[grounds[link]], weight[grounds[link + 1]]
        wc, wd = weight[grounds[link + 2]], weight[grounds[link + 3]]
        for cls in range(rows.shape[1]):
            total[row, cls] += wa * rows[a, cls] + wb * rows[b, cls] + wc * rows[c, cls] + wd * rows[d, cls]
    for link in range(end - (end - first) % 4, end):
        a, wa = patch[link], weight[grounds[link]]
        for cls in range(rows.shape[1]):
            total[row, cls] += wa * rows[a, cls]


@inlined
def _sum_short_rows(
    total: Array,
    row: int,
    weight: Array,
    rows: Array,
    grounds: Unsigned,
    patch: Unsigned,
    first: int,
    end: int,
) -> None:
    """The same for rows too short to vectorise: four classes at a time, with their totals in registers."""
    last = rows.shape[1] - 1
    for a in range(0, last + 1, 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        ta = tb = tc = td = 0.0
        for link in range(np.uint64(first), np.uint64(end)):
            place, part = patch[link], weight[grounds[link]]
            ta += part * rows[place, a]
            tb += part * rows[place, b]
            tc += part * rows[place, c]
            td += part * rows[place, d]
        total[row, a], total[row, b], total[row, c], total[row, d] = ta, tb, tc, td


@helper
def _decay(rate: Array, mean: Array, survival: Array) -> None:
    """For each total rate z: the share alive on average over the month, and at its end.

    The series stands in for exp, which the compiler cannot vectorise. It also needs no care at z = 0.
    """
    steep = False
    for index in range(len(rate)):
        z, c = rate[index], _SERIES
        y = z * z * z
        # Three short chains, written out: a loop here would not be vectorised.
        first = c[0] + y * (c[3] + y * (c[6] + y * (c[9] + y * (c[12] + y * c[15]))))
        second = c[1] + y * (c[4] + y * (c[7] + y * (c[10] + y * (c[13] + y * c[16]))))
        third = c[2] + y * (c[5] + y * (c[8] + y * (c[11] + y * (c[14] + y * c[17]))))
        value = first + z * (second + z * third)
        mean[index] = value
        survival[index] = 1 - z * value
        steep |= z > 1
    if steep:
        for index in range(len(rate)):
            if rate[index] > 1:
                survival[index] = math.exp(-rate[index])
                mean[index] = (1 - survival[index]) / rate[index]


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
    classes, slots = surviving.shape[2], len(slot_site)
    piece = max(_PIECE // classes, 1)
    total, mean, survival = np.empty(piece * classes), np.empty(piece * classes), np.empty(piece * classes)
    # Indexed in full, as a view of each row would cost more than a short row's arithmetic.
    z, g, s = total.reshape(-1, classes), mean.reshape(-1, classes), survival.reshape(-1, classes)
    for run in range(surviving.shape[0]):
        m, q, pressures = of_run(natural, run), of_run(catchability, run), of_run(site_pressure, run)
        surviving[run], present[run], caught[run] = 0, 0, 0
        for first in range(0, slots, piece):
            count = min(piece, slots - first)
            for row in range(count):
                zone, site = slot_zone[first + row], slot_site[first + row]
                m_row, q_row = min(zone, len(m) - 1), min(zone, len(q) - 1)
                for cls in range(classes):
                    z[row, cls] = q[q_row, cls] * pressures[site, cls] + m[m_row, cls]
            _decay(total[: count * classes], mean, survival)
            for row in range(count):
                slot = first + row
                for link in range(link_starts[slot], link_starts[slot + 1]):
                    zone, site, share = link_zone[link], slot_site[slot], link_share[link]
                    for cls in range(classes):
                        surviving[run, zone, cls] += share * s[row, cls]
                    for cls in range(classes):
                        present[run, zone, cls] += share * g[row, cls]
                        caught[run, zone, cls] += share * g[row, cls] * pressures[site, cls]
                if present_in_slot.shape[1]:
                    for cls in range(classes):
                        present_in_slot[run, slot, cls] = g[row, cls]
        for zone in range(caught.shape[1]):
            q_row = min(zone, len(q) - 1)
            for cls in range(classes):
                caught[run, zone, cls] *= q[q_row, cls]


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
    _, places, classes = surviving.shape
    piece = max(_PIECE // classes, 1)
    total = np.empty(piece * classes)
    z = total.reshape(-1, classes)
    for run in range(surviving.shape[0]):
        m, q, pressures = of_run(natural, run), of_run(catchability, run), of_run(site_pressure, run)
        fishing, mean, survival = caught[run], present[run].reshape(-1), surviving[run].reshape(-1)
        for first in range(0, places, piece):
            end = min(first + piece, places)
            for place in range(first, end):
                m_row, q_row = min(place, len(m) - 1), min(place, len(q) - 1)
                for cls in range(classes):
                    fishing[place, cls] = rate = q[q_row, cls] * pressures[place, cls]
                    z[place - first, cls] = rate + m[m_row, cls]
            own = slice(first * classes, end * classes)
            _decay(total[: (end - first) * classes], mean[own], survival[own])
            killed, alive = fishing.reshape(-1)[own], mean[own]
            for index in range(len(killed)):
                killed[index] *= alive[index]


@kernel
def exposure_by_site(numbers: Array, catchability: Array, present: Array, sites: int) -> Array:
    """As `exposure`, where each compartment lies wholly at the site of its own number."""
    result = np.empty((len(numbers), sites, numbers.shape[2]))
    for run in range(len(numbers)):
        alive, q, fish, met = of_run(present, run), of_run(catchability, run), numbers[run], result[run]
        met[len(fish) :] = 0
        for place in range(len(fish)):
            q_row = min(place, len(q) - 1)
            for cls in range(fish.shape[1]):
                met[place, cls] = fish[place, cls] * q[q_row, cls] * alive[place, cls]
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
    classes = numbers.shape[2]
    result, catchable = np.empty((len(numbers), sites, classes)), np.empty(classes)
    for run in range(len(numbers)):
        present, q, fish, met = (
            of_run(present_in_slot, run),
            of_run(catchability, run),
            numbers[run],
            result[run],
        )
        met[:] = 0
        for slot in range(len(slot_site)):
            site = slot_site[slot]
            catchable[:] = 0
            for link in range(link_starts[slot], link_starts[slot + 1]):
                zone, share = link_zone[link], link_share[link]
                q_row = min(zone, len(q) - 1)
                for cls in range(classes):
                    catchable[cls] += share * fish[zone, cls] * q[q_row, cls]
            for cls in range(classes):
                met[site, cls] += catchable[cls] * present[slot, cls]
    return result
