"""A summary in words and cells, for the pages and the report alike."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from django.template.loader import render_to_string
from django.utils.html import json_script

from fisheryapp.maps.grids import grid_of
from fisheryapp.runs.cases import RunCase
from simengine.comparison import words
from simengine.comparison.cases import COLLECTION_OF
from simengine.comparison.contents import contents
from simengine.comparison.figures import ALL_STOCKS, WHOLE_STOCK, Figure, Row
from simengine.comparison.places import can_be_placed
from simengine.comparison.status import notes_on_points
from simengine.comparison.summary import Summary, summarise

TERMS = ("short", "long")
# More rows than this in one group start folded, apart from their totals.
ROWS_UNFOLDED = 24
SCENARIOS_ACROSS = 4
# Programs find these rows by their subjects in the API, so only the pages rename them.
SUBJECT_TITLES = {ALL_STOCKS: "All populations", WHOLE_STOCK: "The population"}


def presented(cases: Sequence[RunCase]) -> dict[str, Any]:
    summary = summarise(cases)
    others = list(range(1, len(cases)))
    # A wide table is cut into several, which fit a tablet and a sheet of paper.
    blocks = [others[at : at + SCENARIOS_ACROSS] for at in range(0, len(others), SCENARIOS_ACROSS)] or [[]]
    causes = summary.implausible.causes if summary.implausible else []
    return {
        "summary": summary,
        "implausible": summary.implausible,
        "cautions": [each for each in summary.cautions if each not in causes],
        "notes": [note for note in summary.notes if all(note != each.message for each in summary.cautions)],
        "has_spawning": any(row.role == "spawning" for row in summary.rows),
        "has_risks": any(each.risk for stock in summary.status for each in stock.standings),
        "our_points": notes_on_points(summary.status),
        "terms": summary.periods[:2],
        "findings": _findings(summary, cases),
        "blocks": [_block(cases[0], summary, block) for block in blocks],
        "key_figures": [
            (each.label, each.unit, [_key_figure(value) for value in each.values])
            for each in summary.key_figures
        ],
    }


def page_context(cases: Sequence[RunCase], api_url: str) -> dict[str, Any]:
    """As `presented`, with the figures and the script's data as HTML. Results never change, so the last
    page that was made against a baseline is kept with it."""
    key = api_url, cases[0].run.fishery.snapshot_id, [(case.name, case.run.result.name) for case in cases]
    kept_for, context = cases[0].memo.get("page", (None, {}))
    if kept_for != key:
        context = presented(cases)
        data = _page_data(cases, context["summary"]) | {"api": api_url}
        figures = render_to_string("results/figures.html", context)
        context |= {"contents": data, "contents_script": json_script(data, "contents"), "figures": figures}
        cases[0].memo["page"] = key, context
    return {**context, "findings": _findings(context["summary"], cases)}


def _findings(summary: Summary, cases: Sequence[RunCase]) -> list[tuple[Any, Any]]:
    """Each finding with its run. Pages word it as the answer does, less what is said of the baseline."""
    answer = summary.answer
    said = [
        [answer.baseline],
        *([one for one in each.sentences if one != answer.baseline] for each in answer.scenarios),
    ]
    return [
        (replace(finding, sentences=list(filter(None, sentences))) if answer.plausible else finding, case.run)
        for finding, sentences, case in zip(summary.scenarios, said, cases, strict=True)
    ]


def _page_data(cases: Sequence[RunCase], summary: Summary) -> dict[str, Any]:
    """What the page's script needs."""
    data: dict[str, Any] = contents(cases) | {"grid": grid_of(cases[0].document)}
    data["names"] = {
        dimension: {
            label: shown for label in about["labels"] if (shown := cases[0].shown(dimension, label)) != label
        }
        for dimension, about in data["dimensions"].items()
        if dimension in COLLECTION_OF
    }
    if len(cases) > 1:
        data["with_closures"] = [case.name for case in cases[1:] if can_be_placed(cases[0], case)]
        judged = words.winnings(summary.rows)
        data |= {"summary": asdict(summary), "judged_by": judged[0].table if judged else None}
    return data


def _key_figure(value: float | str | None) -> str:
    return "–" if value is None else value if isinstance(value, str) else words.number(value)


def _block(baseline: RunCase, summary: Summary, indices: list[int]) -> dict[str, Any]:
    tables = []
    for group, dimension, title in (("stock", "population", "Populations"), ("fleet", "fleet", "Fleets")):
        rows = [row for row in summary.rows if row.group == group]
        if any(row.is_total for row in rows):
            rows = list(filter(_says_something, rows))
        moved = {row.subject for row in rows if not indices or _moves(row, indices)}
        still = [row for row in rows if row.subject not in moved]
        rows = [row for row in rows if row.subject in moved]
        folded = [row for row in rows if not row.is_total] if len(rows) > ROWS_UNFOLDED + 3 else []
        parts = {
            "": [row for row in rows if row not in folded],
            f"{title}, one by one": folded,
            f"{title} that change by under 0.5%": still,
        }
        for fold, part in parts.items():
            if part:
                lines = [
                    _line(row, indices, at == 0 or part[at - 1].subject != row.subject)
                    | {"shown": SUBJECT_TITLES.get(row.subject) or baseline.shown(dimension, row.subject)}
                    for at, row in enumerate(part)
                ]
                tables.append({"title": title, "group": group, "folded": fold, "lines": lines})
    return {"names": [summary.scenarios[index].name for index in indices], "tables": tables}


def _moves(row: Row, indices: list[int]) -> bool:
    """Or may do so: a figure that only one side knows is never folded away as unchanged."""
    usual = row.figures[0]
    return any(
        words.direction(figure, usual, term) or (figure.values[term] is None) != (usual.values[term] is None)
        for figure in (row.figures[index] for index in indices)
        for term in TERMS
    )


def _says_something(row: Row) -> bool:
    """Where discards or money are 0 or unknown throughout, the total's row says enough."""
    is_extra = row.role in ("discards", "money")
    return row.is_total or not is_extra or any(figure.values["whole"] for figure in row.figures)


def _line(row: Row, indices: list[int], opens: bool) -> dict[str, Any]:
    baseline = row.figures[0]

    def cell(index: int, term: str) -> dict[str, str]:
        figure = row.figures[index]
        good = words.direction(figure, baseline, term) * (-1 if row.role == "discards" else 1)
        return {
            "change": words.change(figure, baseline, term),
            "value": words.amount(figure.values[term]),
            "tone": ("same", "better", "worse")[good],
        }

    def recovery(figure: Figure) -> str:
        """Nothing, where there is no noticeable loss to recover from."""
        lower = any(words.direction(figure, baseline, period) < 0 for period in figure.values)
        return words.recovery(figure) if lower else ""

    recoveries = [recovery(row.figures[index]) for index in indices]
    return {
        "subject": SUBJECT_TITLES.get(row.subject, row.subject),
        "opens": opens,
        "table": row.table,
        "title": row.title,
        "units": row.units if row.role in ("size", "spawning") else f"{row.units} a year",
        "baseline": [words.amount(baseline.values[term]) for term in TERMS],
        "cells": [cell(index, term) for index in indices for term in TERMS],
        "recoveries": recoveries if row.role == "yield" and any(recoveries) else [],
    }
