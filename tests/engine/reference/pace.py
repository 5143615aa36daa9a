"""Where each vessel-day goes at one moment of a month."""

from collections import defaultdict
from itertools import product

import numpy as np

PORT, SWITCH, SPREAD = "stay_in_port", "switch_metier", "spread"


def outcomes(chances):
    """Each way in which independent things can turn out: its probability, and which of them happened."""
    for happened in product(*([True, False] if 0 < chance < 1 else [chance >= 1] for chance in chances)):
        yield (
            np.prod([chance if yes else 1 - chance for chance, yes in zip(chances, happened, strict=True)]),
            happened,
        )


def strictest(responses):
    return next((each for each in (PORT, SWITCH, SPREAD) if each in responses), None)


def split(losses):
    """The shares that end with each response, from (share, response) pairs. None is those who carry on."""
    shares = defaultdict(float)
    for chance, happened in outcomes([share for share, _ in losses]):
        shares[strictest([response for (_, response), yes in zip(losses, happened, strict=True) if yes])] += (
            chance
        )
    return shares


def leave_cells(spread, closures):
    """From (closed cells, obeying, response, limit, when crowded, cells moved to): the new spread, the
    shares of the time by response, and the room for newcomers."""
    everywhere = closures
    closures = [each for each in closures if each[1] > 0 and (spread * each[0]).any()]
    if not closures:
        return spread, {None: 1.0, PORT: 0.0, SWITCH: 0.0}, 1.0
    limit = min(each[3] for each in closures)
    stay, lost, moving = np.zeros_like(spread), {PORT: 0.0, SWITCH: 0.0}, np.zeros(len(closures))
    for cell, effort in enumerate(spread):
        shares = split([(obeying * closed[cell], response) for closed, obeying, response, *_ in closures])
        stay[cell] = effort * shares[None]
        for response in lost:
            lost[response] += effort * shares[response]
        blame = np.array([each[1] * each[0][cell] * (each[2] == SPREAD) for each in closures])
        if blame.any():
            moving += effort * shares[SPREAD] * blame / blame.sum()
    full = lost[SWITCH] > 0
    after = stay.copy()
    for index, closure in enumerate(closures):
        if closure[5] is not None:
            area = closure[5] * ~closure[0] * np.prod([1 - each[1] * each[0] for each in everywhere], axis=0)
            if area.any():
                after += moving[index] * area / area.sum()
            else:
                lost[PORT] += moving[index]
            moving[index] = 0
    refuges = [stay * ~each[0] for each in closures]
    wished = sum(share / refuge.sum() for share, refuge in zip(moving, refuges, strict=True) if refuge.any())
    admitted = min(1, (limit - 1) / wished) if wished else 1
    for closure, share, refuge in zip(closures, moving, refuges, strict=True):
        placed = share * admitted * refuge.any()
        if placed:
            after += placed * refuge / refuge.sum()
        lost[closure[4] if limit < np.inf else PORT] += share - placed
        full |= share > placed
    kept = after.sum()
    room = 1.0 if limit == np.inf else np.clip((limit * stay.sum() - kept) / (limit - 1), 0, 1)
    return after / (kept or 1), {None: kept, **lost}, 0.0 if full or not kept else room


def choose(amounts, sizes, choices):
    """Share out amounts by (choosing, moving, rates, attraction), all along the same alternatives."""
    claimed = np.maximum(sum(moving for _, moving, _, _ in choices), 1)
    chosen = amounts.copy()
    for choosing, moving, rates, attraction in choices:
        offered = sizes * choosing
        if (rates * offered).any():
            mean = (rates * offered).sum() / offered.sum()
            pull = offered * attraction(np.where(offered > 0, rates, 0), mean)
            leaving = amounts * moving / claimed
            chosen += leaving.sum() * pull / pull.sum() - leaving
    return np.maximum(chosen, 0)


def switch(origin, days, kept, room):
    """The days that each of an owner's activities gains from one of them."""
    gained = dict.fromkeys(kept, 0.0)
    for practised, same_gear in product([True, False], repeat=2):
        weights = {
            each: (kept[each] if practised else 1) * room[each]
            for each in kept
            if room[each] > 0
            and (kept[each] > 0) == practised
            and (each.gear == origin.gear or not same_gear)
        }
        if weights:
            admitted = days * max(room[each] for each in weights)
            for each, weight in weights.items():
                gained[each] += admitted * weight / sum(weights.values())
            days -= admitted
    return gained


def owner_days(own, usual, levels, losses, room, choices):
    """One owner's days by activity. `levels` has each one's {measure: (multiple, response)}, and `losses`
    its shares by response of what the levels leave."""
    cuts = {each: frozenset(name for name, (level, _) in levels[each].items() if level < 1) for each in own}
    kept, openness, movers = {}, {}, []
    for each in own:
        cut = split([(1 - level, response) for level, response in levels[each].values() if level < 1])
        rise = max(min((level for level, _ in levels[each].values()), default=1), 1)
        if "rehearsal" in levels[each]:
            rise = max(levels[each]["rehearsal"][0], 1)
        days = usual[each] * cut[None] * rise
        kept[each], openness[each] = days * losses[each][None], cut[None] * losses[each][None]
        movers += [
            (each, usual[each] * cut[SWITCH], frozenset()),
            (each, days * losses[each][SWITCH], cuts[each]),
        ]
    days = dict(kept)
    for origin, leaving, allowed in movers:
        open_to_them = {each: room[each] * (cuts[each] <= allowed) for each in own}
        for each, gain in switch(origin, leaving, kept, open_to_them).items():
            days[each] += gain
    before = np.array([days[each] for each in own])
    if not choices:
        return days
    chosen = choose(before, (before > 0) * np.array([openness[each] for each in own]), choices)
    return dict(zip(own, _held_to_cuts(chosen, before, [cuts[each] for each in own]), strict=True))


def _held_to_cuts(chosen, before, cuts):
    refused, vacated = np.zeros_like(chosen), np.zeros_like(chosen)
    for group in set(cuts):
        change = (chosen - before) * np.array([each == group for each in cuts])
        gains, losses = np.maximum(change, 0), np.maximum(-change, 0)
        if change.sum() > 0 and group:
            refused += gains / gains.sum() * change.sum()
        elif change.sum() < 0:
            vacated -= losses / losses.sum() * change.sum()
    return chosen - refused + (vacated / vacated.sum() * refused.sum() if vacated.any() else 0)
