"""The assumptions under which a comparison is made again, each as a change to its fishery."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, get_args

from simengine.comparison.cases import Case
from simengine.comparison.measure_words import RESPONSES, added_measures
from simengine.comparison.noise import without_noise
from simengine.comparison.settings import measures_of
from simengine.mixed.spec import Fishery, Measure, Population

# Assumed, and not estimated: a middling scatter of the log of recruitment.
PROPOSED_SD = 0.4
# Assumed too, for fish that the fishery pools: km² a year, with the way in which they are described.
DIFFUSIONS = {100.0: "fish keep near home", 2500.0: "fish roam"}
MOBILITY_FACTOR = 4
TRIED_RESPONSES = ("spread", "stay_in_port", "switch_metier", "discard")


@dataclass(frozen=True)
class Variant:
    """`kind` is "response" or "mobility". `condition` completes "If ...", as in "fishers stay in port"."""

    kind: str
    condition: str
    applied: Callable[[Fishery], Fishery]


def has_own_scatter(stock: Population) -> bool:
    """Whether past recruitment tells how much noise it has."""
    return stock.stock_recruitment is not None and len(set(stock.stock_recruitment.recruits)) > 2


def with_noise(fishery: Fishery, recruitment_sd: float) -> Fishery:
    """Those without noise get the scatter of their own past recruitment, or else `recruitment_sd`."""
    quiet = {stock.name for stock in without_noise(fishery)}

    def noisy(stock: Population) -> dict[str, Any]:
        if stock.name not in quiet:
            return {}
        if stock.stock_recruitment and has_own_scatter(stock):
            return {"stock_recruitment": stock.stock_recruitment.model_copy(update={"residual_noise": True})}
        return {"recruitment_sd": recruitment_sd}

    return _changed(fishery, "populations", noisy)


def variants(cases: Sequence[Case]) -> list[Variant]:
    return [*_responses(cases), *_mobilities(cases)]


def _changed(fishery: Fishery, collection: str, fields: Callable[[Any], dict[str, Any]]) -> Fishery:
    entities = [each.model_copy(update=fields(each)) for each in getattr(fishery, collection)]
    return fishery.model_copy(update={collection: entities})


def _responses(cases: Sequence[Case]) -> Iterator[Variant]:
    added = [(case, measure) for case in cases[1:] for measure in added_measures(cases[0], case)]
    for response in TRIED_RESPONSES:
        if names := {measure.name for case, measure in added if _could_answer(case, measure, response)}:
            applied = partial(_with_response, names=names, response=response)
            yield Variant("response", f"fishers {RESPONSES[response]}", applied)


def _could_answer(case: Case, measure: Measure, response: str) -> bool:
    field = type(measure).model_fields.get("response")
    if (
        field is None
        or response not in get_args(field.annotation)
        or getattr(measure, "response", "") == response
    ):
        return False
    must_land = any(each.kind == "landing_obligation" for each in measures_of(case))
    return response != "discard" or not (must_land or getattr(measure, "limits", "") == "catch")


def _with_response(fishery: Fishery, names: set[str], response: str) -> Fishery:
    return _changed(fishery, "measures", lambda each: {"response": response} if each.name in names else {})


def is_spatial(cases: Sequence[Case]) -> bool:
    """Whether any scenario moves fishing from place to place, which is when the fish's mobility counts."""
    return any(each.zone for case in cases[1:] for each in added_measures(cases[0], case))


def _mobilities(cases: Sequence[Case]) -> Iterator[Variant]:
    fishery = cases[0].document
    if not isinstance(fishery, Fishery) or fishery.mixing != "cell" or not is_spatial(cases):
        return
    rates = [stock.diffusion_km2_per_year for stock in fishery.populations if stock.simulated]
    if any(isinstance(rate, float | int | list) and _scaled(rate, 2) != rate for rate in rates):
        # Distance grows as the square root of diffusion.
        for factor, words in ((1 / MOBILITY_FACTOR, "half"), (MOBILITY_FACTOR, "twice")):
            yield Variant(
                "mobility", f"fish move {words} as far", partial(_with_scaled_diffusion, factor=factor)
            )
    else:
        for rate, words in DIFFUSIONS.items():
            applied = partial(_with_diffusion, rate=rate)
            yield Variant("mobility", f"{words} (diffusion of {rate:,g} km² a year)", applied)


def _scaled(rate: Any, factor: float) -> Any:
    if isinstance(rate, list):
        return [factor * each for each in rate]
    return factor * rate if isinstance(rate, float | int) else rate


def _with_scaled_diffusion(fishery: Fishery, factor: float) -> Fishery:
    field = "diffusion_km2_per_year"
    return _changed(fishery, "populations", lambda each: {field: _scaled(getattr(each, field), factor)})


def _with_diffusion(fishery: Fishery, rate: float) -> Fishery:
    return _changed(fishery, "populations", lambda each: {"diffusion_km2_per_year": rate})
