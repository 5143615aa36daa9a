"""Why a scenario changes little, as far as its inputs and its effort can tell."""

from simengine.comparison import figures
from simengine.comparison.cases import Case
from simengine.comparison.measure_words import added_measures
from simengine.comparison.settings import input_differences, measure_remarks
from simengine.comparison.words import NOTICEABLE, share_in_words

SMALL_SHARE = 0.05


def why_little(baseline: Case, case: Case) -> str:
    """One sentence, or nothing if no reason is known."""
    if not input_differences(baseline, case):
        return "Its inputs are the same as the baseline's."
    measures = added_measures(baseline, case)
    if not measures or not all(each.offers("displaced_effort") for each in (baseline, case)):
        return ""
    years = figures.shared_years([baseline, case])
    (usual_days, days), (usually_displaced, displaced) = (
        [float(figures.yearly(each, table, "strategy").to_numpy()[:years].sum()) for each in (baseline, case)]
        for table in ("days_at_sea", "displaced_effort")
    )
    if not usual_days > 0:
        return "Nobody fishes in the baseline."
    moved, lost = (displaced - usually_displaced) / usual_days, 1 - days / usual_days
    touched = max(moved, lost)
    if touched <= figures.SAME_WITHIN:
        return next(iter(measure_remarks(case)), "It takes no time at sea from anybody.")
    said = f"It touches {'only ' * (touched < SMALL_SHARE)}{share_in_words(touched)} of the time at sea"
    if lost < touched / 2:
        said += f", and {'most of ' * (lost > NOTICEABLE * touched)}that fishing goes on elsewhere"
        if any(each.kind == "closure" for each in measures) and _all_are_pooled(case):
            said += " on the same fish, since each zone's fish are mixed every month"
    return f"{said}."


def _all_are_pooled(case: Case) -> bool:
    stocks = getattr(case.document, "populations", ())
    return all(each.diffusion_km2_per_year is None for each in stocks if each.simulated)
