"""The answer to a proposal: what its comparison with the baseline would say."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from pydantic_core import to_jsonable_python

from fisheryapp.fisheries.models import Fishery
from fisheryapp.preview.cases import TriedCase, baseline_case
from fisheryapp.preview.proposal import Proposal
from fisheryapp.preview.turns import LINE
from fisheryapp.zones.access import mapped_document
from simengine.comparison.cases import Case
from simengine.comparison.figures import SAME_WITHIN, Period
from simengine.comparison.summary import summarise
from simengine.mixed import spec as mixed


def preview(
    fishery: Fishery,
    proposal: Proposal,
    years: int | None = None,
    *,
    with_effort: bool = False,
    stream: Hashable | None = None,
) -> dict[str, Any]:
    """A comparison's summary, as JSON data. It raises Busy, Superseded or TooSlow rather than wait long."""
    with LINE.turn(stream) as turn:
        document = proposal.added_to(mapped_document(fishery))
        baseline = baseline_case(fishery, proposal.baseline, years, turn, document)
        tried = TriedCase(proposal.name, baseline, turn, with_effort)
        summary = summarise([baseline, tried])
        # As `asdict` would give it, ten times sooner.
        answer: dict[str, Any] = to_jsonable_python(summary, fallback=lambda number: number.tolist())
        if with_effort:
            answer["effort"] = effort_shift(baseline, tried, summary.periods[0])
        return answer


def effort_shift(baseline: Case, tried: Case, period: Period) -> dict[str, Any]:
    """Where standard effort falls and rises, as yearly means over a period."""
    years = list(range(period.first_year, period.last_year + 1))
    assert isinstance(tried.document, mixed.Fishery)
    change = np.zeros(tried.document.grid.size)
    for case, sign in ((tried, 1), (baseline, -1)):
        effort = case.query("effort", ["cell"], {"year": years})
        change[effort["cell"].values] += sign * effort.values / len(years)
    usual = effort.values / len(years)
    cells = np.flatnonzero(np.abs(change) > SAME_WITHIN * usual.max(initial=0))
    moved = change[cells]
    return {
        "years": period.years,
        "units": effort.attrs["units"],
        "baseline": float(usual.sum()),
        "lost": float(np.abs(moved[moved < 0]).sum()),
        "gained": float(moved[moved > 0].sum()),
        "cells": cells.tolist(),
        "changes": moved.tolist(),
    }
