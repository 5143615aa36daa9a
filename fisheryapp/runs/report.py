"""A run or a comparison as one HTML file, which needs no script and no other file."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import timezone

import simengine
from fisheryapp.fisheries.templatetags.status_quo import without_flags
from fisheryapp.runs.cases import RunCase
from fisheryapp.runs.presenting import presented
from simengine import documents, plausibility, registry
from simengine.comparison import series, shows
from simengine.comparison.cases import CATCH_TABLES, STOCK_TABLES
from simengine.comparison.drawing import Curve, Drawing, draw
from simengine.comparison.quotas import quota_use, with_quotas
from simengine.comparison.reference import FIELDS
from simengine.comparison.settings import assumptions
from simengine.difference import describe
from simengine.errors import Problem


def report(subject: Any, cases: Sequence[RunCase]) -> str:
    document, drawings = cases[0].document, list(_drawings(cases))
    warnings = documents.warnings(document, plausibility.typical(cases[0].inputs.plain_request()))
    context = presented(cases) | {
        "subject": subject,
        "document": document,
        "model_title": registry.model_named(document.model).title,
        "drawings": drawings,
        "has_bands": any(stroke.band for drawing in drawings for stroke in drawing.strokes),
        "warnings": [Problem(describe(each.place), without_flags(each.message)) for each in warnings],
        "lost_scripts": [each for each in getattr(document, "lost_scripts", ()) if not each.dismissed],
        "cases": [(case, assumptions(case)) for case in cases],
        "styles": Path(str(finders.find("halieus/results/figures.css"))).read_text(encoding="utf-8"),
        "in_report": True,
        "now": timezone.now(),
        "version": simengine.__version__,
    }
    return render_to_string("runs/report.html", context)


def _drawings(cases: Sequence[RunCase]) -> Iterator[Drawing]:
    first = cases[0]
    x = "year" if min(case.extent.years for case in cases) > 1 else "time"
    tables = [*filter(None, map(first.first_of, (STOCK_TABLES, CATCH_TABLES)))]
    if any(each.reference_points for each in getattr(first.document, "populations", ())):
        tables += [name for name in FIELDS if all(case.offers(name) for case in cases)]
    for table in tables:
        split = "population" if "population" in first.tables[table].dimensions else ""
        plot = series.plot(cases, series.View([table], x, split))
        for label in dict.fromkeys(line.label for line in plot.lines):
            curves = [
                Curve(line.scenario, line.x, line.y, line.low, line.high)
                for line in plot.lines
                if line.label == label
            ]
            levels = {each.name: each.y for each in plot.references if each.label == label}
            of = label and f" of {first.shown('population', label)}"
            yield draw(f"{plot.title}{of} ({plot.units})", plot.x_title, curves, levels)
    for use in map(quota_use, with_quotas(cases)):
        for quota in use.quotas:
            curves = [
                Curve("Quota", use.years, quota.allowed),
                Curve("Used", use.years, quota.used, dots=True),
            ]
            yield draw(f"{quota.measure} under {use.scenario} (t)", "Year", curves)
    for chart in shows.charts(cases):
        curves = [Curve(each.name, each.x, each.y, dots=each.style == "points") for each in chart.series]
        yield draw(f"{chart.title} ({chart.y_label})", chart.x_label, curves)
