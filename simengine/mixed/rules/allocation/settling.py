"""Find, for each run by itself, the guess that leads back to itself."""

from collections.abc import Callable

import numpy as np

from simengine.request import Array, Mask

MAX_TURNS = 60
MAX_CAUTIOUS_TURNS = 40
TURNS_REMEMBERED = 3
LONGEST_LEAP = 1.0  # beyond the plain step. Guesses are shares or logarithms.


def settle(
    improved: Callable[[Array], Array],
    guess: Array,
    tolerance: float,
    safer: Callable[[Array, Array], Array],
) -> tuple[Array, Mask]:
    """The guess [run, unknown] that `improved` gives back, and the runs [run] for which none was found.

    Those runs go on taking the `safer` of a guess and its improvement, so that they end on the safe side.
    The last call of `improved` is with the guess that is returned. This is Anderson's acceleration, as in
    `scipy.optimize.anderson`, which cannot keep the runs of a batch apart.
    """
    turns: list[tuple[Array, Array]] = []  # how the improved guess, and the miss, changed from turn to turn
    better = improved(guess)
    for _ in range(MAX_TURNS):
        miss = better - guess
        unsettled = _size(miss) > tolerance
        if not unsettled.any():
            return guess, unsettled[:, 0]
        guess = np.where(unsettled, better - _leap(turns, miss), guess)
        before, better = better, improved(guess)
        # A leap that made things worse was misled by what it remembered.
        misled = _size(better - guess) > 2 * _size(miss)
        turns = [(moved * ~misled, missed * ~misled) for moved, missed in turns[1 - TURNS_REMEMBERED :]]
        turns.append((better - before, better - guess - miss))

    unsettled = _size(better - guess) > tolerance
    for _ in range(MAX_CAUTIOUS_TURNS):
        cautious = safer(guess, better)
        if not (unsafe := _size(cautious - guess) > tolerance).any():
            break
        guess = np.where(unsafe, cautious, guess)
        better = improved(guess)
    return guess, unsettled[:, 0]


def not_converged(what: str) -> str:
    """What a result says of runs that did not settle."""
    return (
        f"The solver for {what} did not converge. It erred towards less fishing, so some quota may be left "
        "unused and the result is approximate."
    )


def _size(values: Array) -> Array:
    return np.asarray(np.abs(values).max(axis=1, keepdims=True, initial=0))


def _dot(first: Array, second: Array) -> Array:
    """Summed in order, so that unknowns which only other runs have change no bit of this one's."""
    return np.asarray(np.cumsum(first * second, axis=1)[:, -1:])


def _leap(turns: list[tuple[Array, Array]], miss: Array) -> Array:
    """The mix of earlier turns that best cancels this miss, by Gram-Schmidt from the latest back."""
    leap, basis = np.zeros_like(miss), list[tuple[Array, Array]]()
    for moved, missed in reversed(turns):
        whole = _dot(missed, missed)
        for earlier_moved, earlier_missed in basis:
            overlap = _dot(missed, earlier_missed)
            moved, missed = moved - overlap * earlier_moved, missed - overlap * earlier_missed
        square = _dot(missed, missed)
        scale = np.where(square > 1e-8 * whole, 1 / np.sqrt(np.where(square > 0, square, 1)), 0)
        basis.append((moved * scale, missed * scale))
        leap = leap + _dot(miss, basis[-1][1]) * basis[-1][0]
    # A leap back past the guess itself comes from a stretch where the miss hardly changes.
    backwards = _dot(leap, miss) > _dot(miss, miss)
    return leap * ~backwards * (LONGEST_LEAP / np.maximum(_size(leap), LONGEST_LEAP))
