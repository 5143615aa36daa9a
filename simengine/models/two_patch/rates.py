"""The numbers of a batch of runs in one half-year."""

from dataclasses import dataclass

from simengine.models.common import Settings
from simengine.models.two_patch.spec import TwoPatch
from simengine.request import Array

# [run], or one number where the runs agree, which is quicker.
Number = Array | float

_CURVE_PARAMETERS = {
    "logistic": ("growth_rate", "carrying_capacity"),
    "ricker": ("log_growth_rate", "replacement"),
    "beverton_holt": ("growth_rate", "replacement"),
}


@dataclass(frozen=True, eq=False)
class Rates:
    document: TwoPatch  # for its choices only: designs and forcing do not reach its numbers
    survival: Number
    fish_weight_kg: Number
    collapse_below: Number
    migration: Number
    diffusion: Number
    curve_rate: Number
    curve_scale: Number
    share_to_feeding: Number
    cv: Number
    sd: Number
    log_variance: Number
    log_variance_slope: Number
    quota: Number
    trigger_stock: Number
    largest_cut: Number


def rates_of(settings: Settings[TwoPatch], year: int | None = None, half: int | None = None) -> Rates:
    def number(path: str) -> Number:
        values = settings.value(path, year, half)
        return float(values[0]) if values.min() == values.max() else values

    curve = settings.document.recruitment.curve
    rate, scale = (number(f"/recruitment/{curve}/{name}") for name in _CURVE_PARAMETERS[curve])
    return Rates(
        document=settings.document,
        survival=1 - number("/stock/natural_mortality"),
        fish_weight_kg=number("/stock/fish_weight_kg"),
        collapse_below=number("/stock/collapse_below"),
        migration=number("/movement/migration"),
        diffusion=number("/movement/diffusion"),
        curve_rate=rate,
        curve_scale=scale,
        share_to_feeding=number("/recruitment/share_to_feeding"),
        cv=number("/noise/cv"),
        sd=number("/noise/sd"),
        log_variance=number("/noise/log_variance"),
        log_variance_slope=number("/noise/log_variance_slope"),
        quota=number("/fishing/quota"),
        trigger_stock=number("/control_rule/trigger") * number("/recruitment/logistic/carrying_capacity"),
        largest_cut=number("/control_rule/largest_cut"),
    )


def is_zero(number: Number) -> bool:
    return isinstance(number, float) and number == 0
