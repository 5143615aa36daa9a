"""What the brief says, in the order in which a committee reads it."""

import threading
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.contrib.auth.models import User
from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from reportlab.platypus import Flowable, KeepTogether, PageBreak, Table

import simengine
from fisheryapp.compare.brief import annex as annexes
from fisheryapp.compare.brief.pictures import Map, Plot
from fisheryapp.compare.brief.setting import REGULAR, WIDTH, pdf, shortened, table, text
from fisheryapp.compare.models import Comparison
from fisheryapp.compare.presenting import Shown, shown_of
from fisheryapp.fisheries.templatetags.status_quo import without_flags
from fisheryapp.runs.cases import RunCase, opened
from simengine.comparison import figures, places, words
from simengine.comparison.cards import Change
from simengine.comparison.drawing import Curve, draw
from simengine.comparison.main_assumptions import main_assumptions
from simengine.comparison.status import notes_on_points
from simengine.comparison.summary import summarise

MOST_PAGES = 3
MOST_PARAGRAPHS = 25  # of commentary; more are run together


class Room(NamedTuple):
    """How many of each thing there is room for."""

    stocks: int
    strategies: int
    plots: int
    others: int
    letters: int  # in one sentence or note


# Each is tried until the brief fits its pages. The annex has everything.
ROOMS = (Room(12, 5, 4, 6, 900), Room(8, 3, 2, 3, 500), Room(5, 2, 0, 0, 300))

_one_at_a_time = threading.Lock()  # ReportLab's fonts are shared by all the documents being set


def brief_response(comparison: Comparison, user: User, index: int, annex: bool) -> HttpResponse:
    """Of the scenario at `index` among the comparison's finished runs."""
    with opened(comparison.named_runs()) as cases:
        shown = shown_of(comparison, cases, summarise(cases), index, user)
        with _one_at_a_time:
            content = _brief(comparison, cases, shown, annex)
    disposition = content_disposition_header(True, f"comparison-{comparison.pk}-brief.pdf")
    return HttpResponse(content, "application/pdf", headers={"Content-Disposition": disposition})


def _brief(comparison: Comparison, cases: Sequence[RunCase], shown: Shown, annex: bool) -> bytes:
    title = comparison.title or f"{shown.answer.name} against {shown.baseline}"
    footer = f"{shortened(title, 60)} · simulated with Halieus {simengine.__version__}"
    for room in ROOMS:
        content, pages = pdf([*_story(comparison, title, cases, shown, room)], title, footer)
        if pages <= MOST_PAGES:
            break
    if annex and not shown.summary.implausible:
        story = [*_story(comparison, title, cases, shown, room), PageBreak(), *annexes.annex(cases, shown)]
        return pdf(story, title, footer)[0]
    return content


def _story(
    comparison: Comparison, title: str, cases: Sequence[RunCase], shown: Shown, room: Room
) -> Iterator[Flowable]:
    answer, baseline, case = shown.answer, cases[0], cases[shown.index]
    years = words.counted(shown.summary.periods[-1].last_year, "year")
    facts = (
        baseline.document.name,
        f"{answer.name} against {shown.baseline}",
        years,
        f"{timezone.localdate():%d %B %Y}".lstrip("0"),
    )
    yield text(title, "title")
    yield text(" · ".join(facts), "small")
    yield from _warnings(comparison, shown, room)
    yield text("The measure", "heading")
    tried = answer.tried or shown.summary.scenarios[shown.index].differences or ["It changes no input."]
    yield from _items(tried, room, "body")
    if not shown.summary.implausible:
        yield text("The answer", "heading")
        yield text(answer.sentences[0], "chief")
        yield from map(text, answer.sentences[1:])
        yield from _map(baseline, case, shown, room)
    if comparison.commentary:
        yield text("Commentary", "heading")
        paragraphs = [part for part in comparison.commentary.splitlines() if part.strip()]
        yield from map(text, paragraphs if len(paragraphs) <= MOST_PARAGRAPHS else [" ".join(paragraphs)])
    if not shown.summary.implausible:
        yield from _stocks(shown, room)
        yield from _fishers(shown, room)
        yield from _sureness(shown, room)
        yield from _plots(baseline, case, shown, room)
        yield from _others(shown, room)
    yield text("The main assumptions", "heading")
    yield from (text(shortened(each, room.letters), "item") for each in main_assumptions(baseline, case))


def _items(sentences: Sequence[str], room: Room, style: str) -> Iterator[Flowable]:
    yield from (text(shortened(each, room.letters), style) for each in sentences[: room.stocks])
    if rest := len(sentences[room.stocks :]):
        yield text(f"And {rest:,} more, which the annex lists.", style)


def _warnings(comparison: Comparison, shown: Shown, room: Room) -> Iterator[Flowable]:
    if implausible := shown.summary.implausible:
        yield text(" ".join([words.NO_FINDING, *implausible.signs]), "alarm")
        yield from _items(
            [f"Likely cause: {without_flags(each.message)}" for each in implausible.causes], room, "item"
        )
    elif shown.answer.doubts:
        yield text(" ".join(["This scenario's run is past belief.", *shown.answer.doubts]), "alarm")
    cautions = [shortened(without_flags(each.message), room.letters) for each in shown.cautions]
    cautions += ["The inputs of this comparison have changed since it was made."] * comparison.outdated
    if cautions:
        yield text("\n".join(["Before you read the figures:", *cautions]), "caution")


def _side_by_side(cells: Sequence[Sequence[Flowable]], shares: Sequence[float]) -> Table:
    style = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (-1, -1), 0),
        ("FONTNAME", (0, 0), (-1, -1), REGULAR),
    ]
    return Table([list(cells)], [WIDTH * share for share in shares], style=style)


def _map(baseline: RunCase, case: RunCase, shown: Shown, room: Room) -> Iterator[Flowable]:
    if sketch := shown.sketch:
        around = [said for each in places.places([baseline, case]) for said in each.sentences[:4]]
        beside = [text(f"{sketch.title}. {shortened(sketch.note, room.letters)}", "small")]
        beside += [text(shortened(each, min(room.letters, 400)), "cell_spaced") for each in around]
        yield _side_by_side([[Map(sketch, 0.58 * WIDTH)], beside], (0.6, 0.4))


def _change(change: Change | None) -> Flowable:
    return text(
        "no change" if change and change.text == "0%" else change.text if change else "",
        "cell",
        change.tone if change else "",
    )


def _stocks(shown: Shown, room: Room) -> Iterator[Flowable]:
    cards, whole = shown.answer.stocks, shown.summary.answer
    if not cards:
        return
    has_status, has_discards = (
        any(card.status for card in cards),
        any(card.discards and card.discards.direction for card in cards),
    )
    first = cards[0]
    landings = first.landings.title if first.landings else ""
    headings = [
        "",
        words.size_word(first.size.table).capitalize(),
        landings,
        f"{landings}, {whole.short_term}",
    ]
    headings += ["Discards"] * has_discards + ["Under the baseline it"] + ["Status"] * has_status
    rows = [
        [
            card.title,
            *map(_change, [card.size, card.landings, card.early_landings, *[card.discards] * has_discards]),
            card.baseline_trend.words if card.baseline_trend else "",
            *[text(card.status or "Unknown", "cell", card.status_tone)] * has_status,
        ]
        for card in cards[: room.stocks]
    ]
    yield text(f"Each population in {whole.long_term}, against the baseline", "heading")
    yield table(headings, rows, [2.4, 1, 1, 1.15, *[1] * has_discards, 1.7, *[2] * has_status])
    if rest := len(cards[room.stocks :]):
        yield text(f"{rest} more change by less. The annex has them all.", "small")
    if any(card.points_are_ours for card in cards[: room.stocks]):
        yield text(notes_on_points(shown.summary.status), "small")


def _fishers(shown: Shown, room: Room) -> Iterator[Flowable]:
    fishers, whole = shown.answer.fishers, shown.summary.answer
    if fishers is None or not (
        listed := [*fishers.losers[: room.strategies], *fishers.winners[: room.strategies]]
    ):
        return
    rows = [
        [
            each.title,
            words.amount(each.change.baseline),
            words.amount(each.change.value),
            _change(each.change),
            _change(each.early_change),
        ]
        for each in listed
    ]
    headings = [
        f"{fishers.judged_by} ({listed[0].change.units})",
        "Baseline",
        "With the measure",
        "Change",
        f"In {whole.short_term}",
    ]
    counts = f"{len(fishers.losers)} losing, {len(fishers.winners)} gaining, {fishers.unchanged} within 0.5%"
    yield KeepTogether(
        [
            text(f"Winners and losers in {whole.long_term}", "heading"),
            table(headings, rows, [3, 1.1, 1.2, 0.9, 1.2]),
            text(f"Strategies: {counts}. The largest shares are listed.", "small"),
        ]
    )


def _sureness(shown: Shown, room: Room) -> Iterator[Flowable]:
    yield text("How sure is it?", "heading")
    if shown.sureness is None:
        yield text(f"That has not been checked. {shown.answer.assumption}")
        if risks := [(card, card.risk) for card in shown.answer.stocks if card.risk]:
            chances = words.listed([f"{risk.long_term:.0%} for {card.title}" for card, risk in risks])
            yield text(f"The chance of falling below Blim in {shown.summary.answer.long_term} is {chances}.")
        return
    verdict, *others = shown.sureness["sentences"]
    yield text(verdict, "chief")
    yield from (text(shortened(each, room.letters)) for each in others)
    for label, key in (("Tried, one at a time", "tried"), ("Not tried", "not_tried")):
        yield text(shortened(f"{label}. {' '.join(shown.sureness[key])}", room.letters), "small")


def _plots(baseline: RunCase, case: RunCase, shown: Shown, room: Room) -> Iterator[Flowable]:
    """Only of populations that change enough for two lines to be told apart."""
    points = {each.population: each.points for each in shown.summary.status}
    years, cells = shown.summary.periods[-1].last_year, []
    for card in [each for each in shown.answer.stocks if each.size.magnitude >= 0.05][: room.plots]:
        sizes = [
            figures.yearly(each, card.size.table, "population")[card.population][:years]
            for each in (baseline, case)
        ]
        x = baseline.extent.calendar.shown(sizes[0].index.to_numpy()).tolist()
        curves = [
            Curve(name, x, own.tolist()) for name, own in zip((shown.baseline, case.name), sizes, strict=True)
        ]
        levels = points[card.population].on(card.size.table) if card.population in points else {}
        levels = {f"{'our ' * card.points_are_ours}{name}": level for name, level in levels.items()}
        caption = (
            f"{words.size_word(card.size.table).capitalize()} of {card.title} ({card.size.units}), by year"
        )
        cells.append(
            [text(caption, "cell_spaced"), Plot(draw(caption, "Year", curves, levels), 0.48 * WIDTH)]
        )
    for at in range(0, len(cells), 2):
        yield _side_by_side([*cells[at : at + 2], []][:2], (0.5, 0.5))


def _others(shown: Shown, room: Room) -> Iterator[Flowable]:
    others = [each for each in shown.summary.answer.scenarios if each is not shown.answer]
    if others and room.others:
        yield text("The other scenarios", "heading")
        for each in others[: room.others]:
            said = "Its run is past belief." if each.doubts else each.sentences[0]
            yield text(shortened(f"{each.name}. {said}", room.letters), "item")
        if rest := len(others[room.others :]):
            yield text(f"And {rest} more.", "item")
