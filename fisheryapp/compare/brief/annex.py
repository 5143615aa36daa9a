"""The brief's optional annex: every figure, setting and check behind one scenario's answer."""

from collections.abc import Iterator, Sequence

from reportlab.platypus import CondPageBreak, Flowable

from fisheryapp.compare.brief.setting import shortened, table, text
from fisheryapp.compare.presenting import Shown
from fisheryapp.runs.cases import RunCase
from fisheryapp.runs.presenting import SUBJECT_TITLES, TERMS
from simengine.comparison import places, words
from simengine.comparison.settings import assumptions
from simengine.comparison.sureness.verdicts import OVERTURNED

GROUPS = {"stock": "Populations", "fleet": "Fleets", "strategy": "Strategies"}
LONGEST_NOTE = 3000


def annex(cases: Sequence[RunCase], shown: Shown) -> Iterator[Flowable]:
    pair = cases[0], cases[shown.index]
    yield text("Annex", "title")
    yield from _figures(cases[0], shown)
    yield from _status(shown)
    yield from _places(*pair)
    yield from _conclusions(shown)
    for case in pair:
        yield from _heading(f"The settings of {case.name}")
        said = assumptions(case) or ["The fishery as it is, with no measure."]
        yield from (text(shortened(each, LONGEST_NOTE), "item") for each in said)
    if notes := [*shown.summary.scenarios[shown.index].remarks, *shown.summary.notes]:
        yield from _heading("Notes on the runs")
        yield from (text(shortened(each, LONGEST_NOTE), "item") for each in notes)
    yield from _heading("Provenance")
    rows = [
        [case.name, *map(str, (case.run.pk, case.run.seed, case.run.replicates, case.run.fishery_version))]
        + [case.run.snapshot_id[:12], case.engine_version]
        for case in pair
    ]
    headings = ["", "Run", "Seed", "Replicates", "Fishery version", "Fingerprint", "Halieus"]
    yield table(headings, rows, [3, 1, 1, 1, 1.3, 1.6, 1])


def _heading(title: str) -> Iterator[Flowable]:
    """Kept with a few lines only: a long table would take it to a new page, and leave this one half empty."""
    heading = text(title, "heading")
    heading.keepWithNext = False
    yield from (CondPageBreak(80), heading)


def _figures(baseline: RunCase, shown: Shown) -> Iterator[Flowable]:
    short, long = (each.years for each in shown.summary.periods[:2])
    headings = ["", "", f"Baseline, {short}", "Change", f"Baseline, {long}", "Change"]
    for group, title in GROUPS.items():
        lines = []
        for row in (each for each in shown.summary.rows if each.group == group):
            usual, own = row.figures[0], row.figures[shown.index]
            if usual.values["whole"] or own.values["whole"]:
                dimension = "population" if group == "stock" else group
                units = row.units if row.role in ("size", "spawning") else f"{row.units} a year"
                cells = [(words.amount(usual.values[term]), words.change(own, usual, term)) for term in TERMS]
                subject = SUBJECT_TITLES.get(row.subject) or baseline.shown(dimension, row.subject)
                lines.append([subject, f"{row.title} ({units})", *cells[0], *cells[1]])
        if lines:
            yield from _heading(title)
            yield table(headings, lines, [2.6, 3.4, 1.2, 0.8, 1.2, 0.8])
    yield text("Figures that are 0 or unknown on both sides are left out.", "small")


def _status(shown: Shown) -> Iterator[Flowable]:
    rows = [
        [
            stock.title,
            "Ours: " * stock.points.ours
            + "; ".join(
                [f"{name} {words.amount(size)} t" for name, size in stock.points.sizes.items()]
                + [f"{name} {words.amount(rate)}" for name, rate in stock.points.rates.items()]
            ),
            *(
                f"SSB {words.amount(each.ssb_tonnes)} t, F {words.amount(each.f)}. {each.words}."
                for each in (stock.standings[0], stock.standings[shown.index])
            ),
        ]
        for stock in shown.summary.status
    ]
    if rows:
        yield from _heading(f"Status in {shown.summary.answer.long_term}")
        yield table(["", "Reference points", shown.baseline, shown.answer.name], rows, [1, 1, 1, 1])


def _places(baseline: RunCase, case: RunCase) -> Iterator[Flowable]:
    for found in places.places([baseline, case]):
        rows = [
            [
                case.shown("population", row.population) if row.population else "All fishing",
                f"{row.title} ({row.units})",
                places.BANDS[row.band],
                *map(words.amount, (row.baseline, row.value)),
                "" if row.change is None else words.percent(row.change),
            ]
            for row in found.rows
            if row.baseline or row.value
        ]
        yield from _heading(f"By place, in {found.years}. Near is within {found.near_km:g} km")
        yield table(
            ["", "", "Where", "Baseline", "With the measure", "Change"], rows, [2.6, 3, 1.4, 1, 1.2, 0.8]
        )


def _conclusions(shown: Shown) -> Iterator[Flowable]:
    if shown.sureness is None:
        return
    conclusions = shown.sureness["conclusions"]
    conditions = [f"If {each['condition']}" for each in conclusions[0]["outcomes"]]
    rows = [
        [
            each["subject"][0].upper() + each["subject"][1:],
            each["effect"]["text"],
            *(
                text(one["effect"]["text"], "cell", "worse" * (one["verdict"] in OVERTURNED))
                for one in each["outcomes"]
            ),
            "" if each["chance"] is None else f"{each['chance']:.0%}",
        ]
        for each in conclusions
    ]
    yield from _heading("Each conclusion under each assumption")
    headings = ["", "As compared", *conditions, "Replicates in which it holds"]
    yield table(headings, rows, [3.2, *[1] * (len(conditions) + 2)])
