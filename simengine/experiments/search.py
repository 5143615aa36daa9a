"""The search for closures that trade two outputs best, within a budget of area."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np
import pandas as pd

from simengine import randomness
from simengine.errors import InputError, Problem
from simengine.exhibits import Chart, KeyFigure, Series
from simengine.experiments.closures import Pieces, named, with_cells
from simengine.experiments.members import Answers, Column, Evaluate, Members, merged
from simengine.experiments.outcome import Outcome
from simengine.experiments.spec import ClosureSearch
from simengine.experiments.study import MAX_NUMBERS, Size, Study, Unanswered
from simengine.mixed.spec import Fishery
from simengine.request import Array, Indices, RunRequest
from simengine.schema import Document

USUAL_PIECES, MAX_PIECES = 64, 400
ROUNDS, LEAST_ROUND = 16, 32
GUESSED_TRADE_OFFS = 21
DESIGNS_DRAWN = 2000
# Outputs that agree to this many digits of their largest value are equal: the rest is rounding.
DIGITS = 11

Candidate = tuple[tuple[int, ...], int]  # the pieces closed, in order, and the season
NOTHING: Candidate = ((), 0)


class SearchStudy(Study[ClosureSearch]):
    """Coordinates are 1 or 0 for each piece, then the first and last month."""

    tables = ("front", "sizes", "runs", "failures")

    def prepare(self) -> None:
        spec, fishery = self.spec, with_cells(self.document)
        self.outputs = spec.outputs
        if any(output.by for output in self.outputs):
            raise InputError(Problem("/outputs", "Each of the two outputs is one number: do not split it."))
        named(fishery.gears, spec.gears, "gear", "/gears")
        self._block, cells = _squares(fishery, spec)
        self._pieces = Pieces(fishery, cells, spec.response, spec.gears, spec.max_crowding)
        self._areas = [len(piece) for piece in cells]
        self._seasons = list(dict.fromkeys((each.first_month, each.last_month) for each in spec.seasons))
        if spec.max_runs * len(cells) > MAX_NUMBERS:
            raise InputError(Problem("/max_runs", f"The limit is {MAX_NUMBERS // len(cells):,} here."))
        everything = list(islice(self._every_design(), spec.max_runs + 1))
        self._everything = everything if len(everything) <= spec.max_runs else None
        self._round = max(LEAST_ROUND, -(-spec.max_runs // ROUNDS))
        rounds = 2 + -(-spec.max_runs // self._round)
        self.size = Size(len(everything)) if self._everything else Size(spec.max_runs, rounds)

    def _every_design(self) -> Iterator[Candidate]:
        yield NOTHING
        growing: list[tuple[int, ...]] = [()]
        for pieces in growing:
            room = self.spec.max_cells - self._area(pieces)
            for piece in range(pieces[-1] + 1 if pieces else 0, len(self._areas)):
                if self._areas[piece] <= room:
                    growing.append((*pieces, piece))
                    yield from ((growing[-1], season) for season in range(len(self._seasons)))

    def _area(self, pieces: Iterable[int]) -> int:
        return sum(self._areas[piece] for piece in pieces)

    def _members(self, designs: Sequence[Candidate]) -> Members:
        points = np.zeros((len(designs), len(self._areas) + 2))
        for point, (pieces, season) in zip(points, designs, strict=True):
            point[list(pieces)], point[-2:] = 1, self._seasons[season]
        return Members.of(points)

    def batches(self, members: Members) -> Iterator[Members]:
        return self._pieces.batches(super().batches(members))

    def request(self, batch: Members) -> tuple[Document, RunRequest]:
        return self._pieces.closing(super().request(batch)[1], batch.points[:, :-2] > 0, batch.points[:, -2:])

    def check_answers(self, answers: Answers) -> None:
        for column, values in zip(answers.columns, answers.values.T, strict=True):
            if np.isnan(values).all() and self._is_money(column):
                message = f"'{column}' is unknown. Give every stock a price, or choose landings."
                raise InputError(Problem("/outputs", message))

    def _is_money(self, column: Column) -> bool:
        output = next(output for output in self.outputs if output.label == column.output)
        return self.model.tables[output.table].units == "currency"

    def _first_designs(self) -> list[Candidate]:
        """All of them; or else single pieces, in up to half of the runs, to learn what each does."""
        if self._everything:
            return self._everything
        singles = [
            ((piece,), season) for piece in range(len(self._areas)) for season in range(len(self._seasons))
        ]
        order = randomness.generator(self.spec.seed, "single pieces").permutation(len(singles))
        return [NOTHING, *(singles[index] for index in sorted(order[: self.spec.max_runs // 2]))]

    def first_round(self) -> Members:
        return self._members(self._first_designs())

    def conduct(self, evaluate: Evaluate) -> Outcome:
        designs = list(self._first_designs())
        answers = evaluate(self._members(designs))
        answers.require_some()
        generator = randomness.generator(self.spec.seed, "closure search")
        proposals = self._guesses(designs, answers.values)
        while room := self.size.runs - len(designs):
            proposals = _unseen(proposals, designs, room) or _unseen(
                self._neighbours(designs, answers.values, generator), designs, min(room, self._round)
            )
            if not proposals:
                break
            try:
                answers = merged([answers, evaluate(self._members(proposals))])
            except Unanswered as waiting:
                with suppress(InputError):  # there is no front yet
                    waiting.so_far = self._outcome(designs, answers)
                raise
            designs += proposals
        return self._outcome(designs, answers)

    def _guesses(self, designs: list[Candidate], values: Array) -> list[Candidate]:
        """The best designs, for a range of trade-offs, if the effects of pieces simply added up."""
        gains = np.nan_to_num(values - values[0])
        gains /= np.maximum(np.abs(gains).max(axis=0), np.finfo(float).tiny)
        singles = [(index, *design) for index, design in enumerate(designs) if len(design[0]) == 1]
        guesses: list[Candidate] = []
        for weight in np.linspace(0, 1, GUESSED_TRADE_OFFS):
            worth = weight * gains[:, 0] + (1 - weight) * gains[:, 1]
            chosen: dict[int, list[int]] = defaultdict(list)
            for index, (piece,), season in sorted(
                singles, key=lambda each: -worth[each[0]] / self._area(each[1])
            ):
                if worth[index] > 0 and self._area([*chosen[season], piece]) <= self.spec.max_cells:
                    chosen[season].append(piece)
            guesses += [(tuple(sorted(pieces)), season) for season, pieces in chosen.items() if pieces]
        return guesses

    def _neighbours(
        self, designs: list[Candidate], values: Array, generator: np.random.Generator
    ) -> Iterator[Candidate]:
        """Designs one change away from those on the front, in turns; then from the front behind it."""
        left = np.flatnonzero(np.isfinite(values).all(axis=1))
        while len(left):
            front = left[self._front([designs[index] for index in left], values[left])]
            turns = [self._changes(designs[index], generator) for index in generator.permutation(front)]
            while turns:
                taken = [(turn, next(turn, None)) for turn in turns]
                yield from (design for _, design in taken if design is not None)
                turns = [turn for turn, design in taken if design is not None]
            left = np.setdiff1d(left, front)

    def _changes(self, design: Candidate, generator: np.random.Generator) -> Iterator[Candidate]:
        """Another season, a piece more or a piece less, in random order; then a piece swapped."""
        pieces, season = design
        others = [piece for piece in range(len(self._areas)) if piece not in pieces]
        simple = [(*pieces, piece) for piece in others] + [_without(pieces, piece) for piece in pieces]
        changes = [(each, season) for each in simple] + [(pieces, each) for each in range(len(self._seasons))]

        def swaps() -> Iterator[Candidate]:
            for pair in generator.permutation(len(pieces) * len(others)).tolist():
                out, added = divmod(pair, len(others))
                yield (*_without(pieces, pieces[out]), others[added]), season

        for group in ((changes[index] for index in generator.permutation(len(changes))), swaps()):
            for changed, when in group:
                if changed and self._area(changed) <= self.spec.max_cells:
                    yield tuple(sorted(changed)), when

    def _front(self, designs: Sequence[Candidate], values: Array) -> Indices:
        """The designs that no other beats in both outputs. Of equals, the smallest and shortest stands."""
        known = np.flatnonzero(np.isfinite(values).all(axis=1))
        if not len(known):
            return known
        largest = np.maximum(np.abs(values[known]).max(axis=0), np.finfo(float).tiny)
        first, second = np.round(values[known] / largest, DIGITS).T
        ranked = [designs[index] for index in known.tolist()]
        area = [self._area(pieces) for pieces, _ in ranked]
        months = [(end - start) % 12 for start, end in (self._seasons[season] for _, season in ranked)]
        order = np.lexsort((months, area, -second, -first))
        best_before = np.concatenate([[-np.inf], np.maximum.accumulate(second[order])[:-1]])
        return known[order[second[order] > best_before]][::-1]

    def _outcome(self, designs: list[Candidate], answers: Answers) -> Outcome:
        points = self._members(designs).points
        runs = pd.DataFrame(
            {
                "design": np.arange(1, len(designs) + 1),
                "area": [self._area(pieces) for pieces, _ in designs],
                "first_month": points[:, -2].astype(int),
                "last_month": points[:, -1].astype(int),
                **dict(zip(map(str, answers.columns), answers.values.T, strict=True)),
                "cells": [" ".join(map(str, self._pieces.union(point[:-2] > 0))) for point in points],
            }
        )
        front = runs.iloc[self._front(designs, answers.values)].reset_index(drop=True)
        if front.empty:
            raise InputError(Problem("/outputs", "No design has a known value of both outputs."))
        first, second = map(str, answers.columns)
        sizes = runs.groupby("area", as_index=False)[[first, second]].max()
        outcome = Outcome({"front": front, "sizes": sizes, "runs": runs}, run_columns=answers.columns)
        drawn = runs.iloc[:: -(-len(runs) // DESIGNS_DRAWN)]
        shown = (("Designs tried", drawn), ("No closure", runs.iloc[:1]), ("The front", front))
        series = [Series(name, rows[first].tolist(), rows[second].tolist(), "points") for name, rows in shown]
        titles = [self.title(column, named=True) for column in answers.columns]
        outcome.charts.append(Chart("The best trade-offs", titles[0], titles[1], series))
        for column in answers.columns:
            best = [Series("The best design tried", sizes["area"].tolist(), sizes[str(column)].tolist())]
            outcome.charts.append(
                Chart(f"{column} by closure size", "Cells closed", self.title(column), best)
            )
        outcome.key_figures.append(KeyFigure("Designs on the front", len(front)))
        self.record_failures(outcome, runs.drop(columns=[first, second]), answers)
        if self._block > 1:
            outcome.notes.append(f"Cells were closed in squares of {self._block} by {self._block}.")
        outcome.notes.append(
            "Every design within the budget was tried."
            if self._everything
            else "Not every design was tried, so better ones may exist. More runs make that less likely."
        )
        return outcome


def _without(pieces: tuple[int, ...], piece: int) -> tuple[int, ...]:
    return tuple(other for other in pieces if other != piece)


def _unseen(proposals: Iterable[Candidate], tried: Sequence[Candidate], most: int) -> list[Candidate]:
    seen, fresh = set(tried), []
    for design in proposals:
        if design not in seen:
            seen.add(design)
            fresh.append(design)
            if len(fresh) == most:
                break
    return fresh


def _squares(fishery: Fishery, spec: ClosureSearch) -> tuple[int, list[list[int]]]:
    """The side of the squares, and the cells that can be closed in each square that fits the budget."""
    metiers = [metier for metier in fishery.metiers if not spec.gears or metier.gear in spec.gears]
    grounds = {zone for metier in metiers for season in metier.seasons for zone in season.zones}
    cells = {cell for zone in fishery.zones if zone.name in grounds for cell in zone.cells}
    if spec.zones:
        cells &= {cell for zone in named(fishery.zones, spec.zones, "zone", "/zones") for cell in zone.cells}
    if not cells:
        raise InputError(Problem("/zones", "Nobody fishes there, so there is nothing to close."))
    block = spec.block or max(1, int((len(cells) / USUAL_PIECES) ** 0.5))
    while True:
        squares = defaultdict(list)
        for cell in sorted(cells):
            row, column = divmod(cell, fishery.grid.columns)
            squares[row // block, column // block].append(cell)
        if spec.block or len(squares) <= USUAL_PIECES:
            break
        block += 1
    if len(squares) > MAX_PIECES:
        message = (
            f"These are {len(squares):,} squares; the limit is {MAX_PIECES}. Make them larger, or name zones."
        )
        raise InputError(Problem("/block", message))
    if (largest := max(map(len, squares.values()))) > spec.max_cells:
        message = (
            f"Cells close in squares of {block} by {block}, which take up to {largest} cells of the budget. "
            "Raise the budget, make the squares smaller, or search within some zones."
        )
        raise InputError(Problem("/max_cells", message))
    return block, list(squares.values())
