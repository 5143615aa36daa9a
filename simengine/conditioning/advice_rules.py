"""Harvest rules that are ready to compare, with reference points of our own where a stock lacks them."""

from typing import Any

from simengine import documents
from simengine.conditioning.equilibrium import Equilibrium, falls_to, peak_of
from simengine.conditioning.populations import ENOUGH_YEARS
from simengine.errors import InputError
from simengine.mixed.biology.stock_recruit import KG_PER_TONNE, fitted
from simengine.mixed.spec import Fishery, Population
from simengine.mixed.spec.evidence import ReferencePoints
from simengine.mixed.spec.recruits import CURVES

# It stands in the description of a population whose reference points are not all from its files.
OURS = "Halieus's own, and not agreed values"

BPA_OVER_BLIM = 1.4  # exp(1.645 × 0.2): the margin for an assessment error of 20%
BLIM_OF_UNFISHED = 0.2
CAP_ON_CHANGE = 0.2
CAUTIOUS_SHARE = 0.75


def with_advice_rules(fishery: Fishery) -> tuple[Fishery, list[str]]:
    """The fishery with three scenarios of the ICES rule, each for all its stocks, and notes on them."""
    data, notes = fishery.given(), []
    scenarios: dict[str, dict[str, Any]] = {}
    for population, given in zip(fishery.populations, data["populations"], strict=True):
        points = population.reference_points.given() if population.reference_points else {}
        try:
            reasons = complete_points(points, fishery, population)
        except InputError as error:
            notes.append(f"{population.name}: There is no ready harvest rule. {error}")
            continue
        origin = "The reference points are the files'."
        if reasons:
            origin = f"These reference points are {OURS}: {'; '.join(reasons)}."
            given["reference_points"] = points
            given["description"] = f"{population.description} {origin}".strip()
            notes.append(f"{population.name}: {origin}")
        for title, description, fields in _rules(points["fmsy"]):
            name = f"{title}: {population.name}"[:200]
            measure = {"name": name, "description": f"{description} {origin}", "kind": "ices_rule"}
            data.setdefault("measures", []).append(measure | {"populations": [population.name], **fields})
            scenario = scenarios.setdefault(
                title, {"name": title, "description": description, "measures": []}
            )
            scenario["measures"].append(name)
            if reasons:
                scenario["description"] += f" For {population.name}, reference points are {OURS}."
    if scenarios:
        data["scenarios"] = [*data.get("scenarios", []), *scenarios.values()]
    document = documents.validate(data)
    assert isinstance(document, Fishery)
    return document, notes


def _rules(fmsy: float) -> list[tuple[str, str, dict[str, Any]]]:
    return [
        ("ICES rule", "Each year's TAC is the catch at Fmsy, with F cut in a line below MSY Btrigger.", {}),
        (
            "ICES rule with a cap",
            f"The ICES rule, with the TAC changing by at most {CAP_ON_CHANGE:.0%} a year while SSB is above "
            "the trigger.",
            {"max_change": CAP_ON_CHANGE, "cap_below_trigger": False},
        ),
        (
            "Cautious rule",
            f"The ICES rule, aiming at {CAUTIOUS_SHARE:.0%} of the Fmsy that the fishery was built with.",
            {"target_f": _rounded(CAUTIOUS_SHARE * fmsy)},
        ),
    ]


def complete_points(points: dict[str, float], fishery: Fishery, population: Population) -> list[str]:
    """Adds what the rule and its risk need to `points`, and says how each was found."""
    reasons = []

    def add(field: str, value: float, reason: str) -> None:
        points[field] = _rounded(value)
        shown = f"{points[field]:,.10g}{' t' * field.endswith('_tonnes')}"
        reasons.append(f"{ReferencePoints.model_fields[field].title} {shown} ({reason})")

    if "blim_tonnes" not in points:
        if above := points.get("bpa_tonnes") or points.get("msy_btrigger_tonnes"):
            title = "Bpa" if "bpa_tonnes" in points else "MSY Btrigger"
            add("blim_tonnes", above / BPA_OVER_BLIM, f"{title} / {BPA_OVER_BLIM}")
        else:
            add("blim_tonnes", *_own_blim(fishery, population))
    if "msy_btrigger_tonnes" not in points:
        if "bpa_tonnes" not in points:
            add("bpa_tonnes", BPA_OVER_BLIM * points["blim_tonnes"], f"{BPA_OVER_BLIM} × Blim")
        add("msy_btrigger_tonnes", points["bpa_tonnes"], "Bpa")
    if "fmsy" not in points:
        add("fmsy", *_own_fmsy(fishery, population, points["msy_btrigger_tonnes"]))
    return reasons


def _own_blim(fishery: Fishery, population: Population) -> tuple[float, str]:
    past = population.stock_recruitment
    if past is None or len(past.ssb_tonnes) < ENOUGH_YEARS:
        unfished = Equilibrium(fishery, population).unfished_ssb_tonnes()
        if not unfished:
            raise InputError("The stock has no SSB to take a Blim from.")
        return BLIM_OF_UNFISHED * unfished, f"{BLIM_OF_UNFISHED:.0%} of the unfished SSB"
    as_hockey_stick = past.model_copy(update={"rule": "hockey_stick"})
    fit = fitted(population.model_copy(update={"stock_recruitment": as_hockey_stick}))
    breakpoint_kg = fit.parameters["breakpoint_kg"]
    if 1.001 * fit.past.parents.min() < breakpoint_kg < 0.999 * fit.past.parents.max():
        return breakpoint_kg / KG_PER_TONNE, "the SSB below which a hockey stick has recruitment fall"
    return min(past.ssb_tonnes), "the lowest SSB in the assessment, as the recruits show no breakpoint"


def _own_fmsy(fishery: Fishery, population: Population, trigger_tonnes: float) -> tuple[float, str]:
    steady, past = Equilibrium(fishery, population), population.stock_recruitment
    peak = peak_of(steady.yield_tonnes) if past and past.rule in CURVES else None
    f, reason = (peak, "the highest lasting landings") if peak else (steady.f01(), "F0.1, as a stand-in")
    if f is None:
        raise InputError("Its yield has neither an Fmsy nor an F0.1.")
    if steady.knows_recruitment and (safe := falls_to(steady.ssb_tonnes, trigger_tonnes)) and safe < f:
        return safe, "the highest F that holds SSB at MSY Btrigger"
    return f, reason


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
