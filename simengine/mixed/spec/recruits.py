"""Recruits as assessments count them: the fish of the first age, each January."""

from typing import Literal

from simengine.schema import Spec, field

CURVES = ("beverton_holt", "ricker", "hockey_stick")


class StockRecruitment(Spec):
    """Past recruitment, and the rule that carries it into the future."""

    rule: Literal["mean", "series", "resampled", "beverton_holt", "ricker", "hockey_stick"] = field(
        "mean",
        "Future recruits are the geometric mean of the past, the listed year's own (else that mean), a past "
        "year drawn at random, or a curve of SSB fitted to the past.",
    )
    years: list[int] = field(..., "The years in which the fish recruited.", min_length=1, max_length=500)
    recruits: list[float] = field(..., "The fish of the first age, for each year.", unit="fish", minimum=0)
    ssb_tonnes: list[float] = field(
        [],
        "SSB in each of the same years. A curve pairs recruits with the SSB of the year of their birth.",
        unit="t",
        title="SSB",
        minimum=0,
    )
    from_year: int | None = field(None, "The first year that the rule learns from. Empty means the earliest.")
    to_year: int | None = field(None, "The last year that the rule learns from. Empty means the latest.")
    residual_noise: bool = field(
        False, "Scatter the recruits about the mean or the curve, as much as past years were scattered."
    )
