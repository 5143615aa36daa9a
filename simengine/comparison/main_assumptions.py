"""The few assumptions that a reader of an answer most needs to know."""

from collections.abc import Iterator

from simengine import registry
from simengine.comparison.cases import Case
from simengine.comparison.cautions import forcing_of
from simengine.comparison.measure_words import added_measures, assumed_response, in_words
from simengine.comparison.settings import measures_of
from simengine.comparison.words import counted, listed
from simengine.mixed.spec import Fishery, Population


def main_assumptions(baseline: Case, case: Case) -> list[str]:
    document = case.document
    said = list(_of_a_mixed_fishery(baseline, case, document)) if isinstance(document, Fishery) else []
    said = said or [f"The model is: {registry.model_named(document.model).title}."]
    if rows := len(forcing_of(baseline)):
        said.append(f"Some inputs are set by year or month, in {counted(rows, 'row')} of forcing.")
    runs = case.extent.runs
    said.append(
        f"The figures are means of {runs:,} runs." if runs > 1 else "The figures are of one run of each side."
    )
    if about := " ".join(document.description.split()):
        said.append(f"The fishery's own notes: {about}")
    return said


def _of_a_mixed_fishery(baseline: Case, case: Case, fishery: Fishery) -> Iterator[str]:
    stocks = [each for each in fishery.populations if each.simulated]

    def named(those: list[Population]) -> str:
        every = len(those) == len(stocks) > 1
        return (
            "every population" if every else listed([case.shown("population", each.name) for each in those])
        )

    sizes = [counted(len(stocks), "population"), counted(len(fishery.metiers), "métier")]
    sizes.append(counted(len(fishery.strategies), "fishing strategy", "fishing strategies"))
    yield f"A monthly model of {listed(sizes)}. It compares options, and is no forecast."
    usual = " ".join(in_words(baseline, each) for each in measures_of(baseline))
    yield f"The baseline has these measures. {usual}" if usual else "The baseline has no management measure."
    if response := assumed_response(baseline, case):
        yield response
    if limits := {
        limit for each in added_measures(baseline, case) if (limit := getattr(each, "max_crowding", None))
    }:
        yield f"Effort on the grounds left open can grow to at most {max(limits):g} times the usual."
    if pooled := [each for each in stocks if each.diffusion_km2_per_year is None]:
        yield f"For {named(pooled)}, each zone's fish are mixed every month, so a closed area cannot fill."
    if moving := [each for each in stocks if each.diffusion_km2_per_year is not None]:
        yield f"For {named(moving)}, fish move from cell to cell at the rate that the fishery gives."
    if unpriced := [each for each in stocks if each.price is None]:
        yield f"No price is given for {named(unpriced)}, so profit and some revenue are unknown."
