"""From a spec's paths and ranges to the parameters that runs set."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Generic, TypeVar

import numpy as np
from scipy import stats

from simengine import paths, randomness
from simengine.errors import InputError, Problem, did_you_mean
from simengine.experiments.spec import Factor, Uncertain, Varied
from simengine.paths import Parameter
from simengine.registry import model_named
from simengine.request import Array, Design, Indices, RunRequest
from simengine.schema import Document

Given = TypeVar("Given", bound=Varied, covariant=True)


class Catalogue:
    """A document's parameters, and the values that a spec and its scenarios give them."""

    def __init__(self, document: Document, values: dict[str, float]) -> None:
        self._document = document
        self.fixed = {path: value for pattern, value in values.items() for path in self.paths(pattern)}

    @cached_property
    def _listed(self) -> dict[str, Parameter]:
        return {each.path: each for each in model_named(self._document.model).parameters(self._document)}

    def paths(self, pattern: str) -> list[str]:
        """A path without * is left for the model to judge, as it accepts more than it lists."""
        if "*" not in paths.split(pattern):
            return [pattern]
        if found := paths.matching(pattern, self._listed):
            return found
        folded = {path.casefold(): path for path in self._listed}
        if found := paths.matching(pattern.casefold(), folded):
            return [folded[path] for path in found]
        raise InputError(Problem(pattern, f"No parameter matches this path.{self._hint(pattern)}"))

    def _hint(self, pattern: str) -> str:
        places = [path.split("/") for path in self._listed]
        for depth, segment in enumerate(pattern.split("/")):
            choices = {place[depth] for place in places if len(place) > depth}
            places = [place for place in places if len(place) > depth and segment in ("*", place[depth])]
            if not places:
                return did_you_mean(segment, choices)
        return ""

    def limits(self, path: str) -> tuple[float, float]:
        known = self._parameter(path)
        return (
            -inf if known.minimum is None else known.minimum,
            inf if known.maximum is None else known.maximum,
        )

    def value(self, path: str, scenario: str | None) -> float | None:
        """None where it is not one number, as when it differs by class or season."""
        set_here = self._set_value(path, scenario)
        return self._parameter(path).value if set_here is None else set_here

    def follows_forcing(self, path: str, scenario: str | None) -> bool:
        """Whether the fishery's own forcing gives it its values, so that a multiplier must scale them all."""
        return self._parameter(path).forced and self._set_value(path, scenario) is None

    def gain(self, path: str, scenario: str | None) -> float | None:
        """What a multiplier of the parameter is multiplied by before a design takes it."""
        return 1.0 if self.follows_forcing(path, scenario) else self.value(path, scenario)

    def _set_value(self, path: str, scenario: str | None) -> float | None:
        case = RunRequest(scenario).scenario_of(self._document)
        for source in (self.fixed, case.overrides if case else {}):
            for holder in (path, path.rpartition("/")[0]):
                if isinstance(value := source.get(holder), int | float):
                    return float(value)
        return None

    def one_valued(self, path: str, scenario: str | None) -> list[str]:
        """The path, or its classes if it has any, each of which must hold one number."""
        parts: list[str] = []
        while f"{path}/{len(parts)}" in self._listed:
            parts.append(f"{path}/{len(parts)}")
        for part in parts or [path]:
            if self.gain(part, scenario) is None:
                request = RunRequest(scenario, design=Design((part,), np.ones((1, 1))))
                model_named(self._document.model).check_request(self._document, request)
                raise InputError(Problem(part, f"This has no one value to multiply: {self._instead(path)}."))
        return parts or [path]

    def _instead(self, path: str) -> str:
        segments = path.split("/")
        in_seasons = "/".join([*segments[:3], "seasons", "*", *segments[3:]])
        if paths.matching(in_seasons, self._listed):
            return f"multiply it in every season together ({in_seasons}), or give absolute values"
        return "give absolute values"

    def _parameter(self, path: str) -> Parameter:
        return self._listed.get(path) or self._by_folded.get(path.casefold()) or Parameter(path, None)

    @cached_property
    def _by_folded(self) -> dict[str, Parameter]:
        return {path.casefold(): parameter for path, parameter in self._listed.items()}


@dataclass(frozen=True, eq=False)
class Axis(Generic[Given]):
    """One coordinate of a study. Each of `paths` is set to it, times `gains` [scenario, path]."""

    name: str
    given: Given
    paths: list[str]
    gains: Array


def axes_of(varied: Sequence[Given], catalogue: Catalogue, cases: Sequence[str | None]) -> list[Axis[Given]]:
    axes = []
    for given in varied:
        matched = catalogue.paths(given.path)
        for name, own in [(given.path, matched)] if given.together else [(path, [path]) for path in matched]:
            gains = np.ones((len(cases), len(own)))
            if given.relative:
                own = [part for path in own for part in catalogue.one_valued(path, cases[0])]
                gains = np.array([[catalogue.gain(path, case) for path in own] for case in cases], float)
            axes.append(Axis(f"{name} (multiplier)" if given.relative else name, given, own, gains))
    return axes


def spread(factor: Factor, shares: Array) -> Array:
    """The values at shares, from 0 to 1, of the factor's range."""
    low, high = factor.low, factor.high
    assert low is not None and high is not None
    if factor.scale == "log":
        values = np.exp(np.log(low) + shares * (np.log(high) - np.log(low)))
    else:
        values = low + shares * (high - low)
    values = np.where(shares <= 0, low, np.where(shares >= 1, high, np.clip(values, low, high)))
    return np.round(values) if factor.whole else values


def levels(factor: Factor) -> Array:
    values = np.array(factor.values) if factor.values else spread(factor, np.linspace(0, 1, factor.levels))
    return np.unique(np.round(values) if factor.whole else values)


def draws(axis: Axis[Uncertain], catalogue: Catalogue, seed: int, replicates: Indices) -> Array:
    """[replicate]: the same in every scenario, and whichever other parameters are uncertain."""
    given = axis.given
    least, most = _limits(axis, catalogue)
    low = least if given.low is None else given.low
    high = most if given.high is None else given.high
    centre = given.centre
    if centre is None and not given.distribution.endswith("uniform"):
        own = {1.0} if given.relative else {catalogue.value(path, None) for path in axis.paths}
        if len(own) > 1 or (centre := own.pop()) is None:
            raise InputError(Problem(axis.name, "This has no one value to draw around: give a centre."))
    if centre is not None and not low <= centre <= high:
        raise InputError(Problem(axis.name, f"The centre, {centre:g}, is not between {low:g} and {high:g}."))
    match given.distribution:
        case "uniform":
            law = stats.uniform(low, high - low)
        case "log_uniform":
            law = stats.loguniform(low, high)
        case "triangular":
            law = stats.triang(((centre or 0.0) - low) / (high - low), low, high - low)
        case "normal":
            law = stats.norm(centre, given.sd)
        case "lognormal":
            if not centre or centre < 0:
                raise InputError(Problem(axis.name, "A lognormal distribution needs a centre above 0."))
            law = stats.lognorm(given.sd, scale=centre)
    first, last = law.cdf([low, high])
    shares = randomness.uniform(seed, replicates, "uncertain parameter", axis.name)
    values = np.clip(law.ppf(first + shares * (last - first)), low, high)
    return np.asarray(np.round(values) if given.whole else values)


def _limits(axis: Axis[Uncertain], catalogue: Catalogue) -> tuple[float, float]:
    """The range of the coordinate in which every parameter that it sets keeps to its own limits."""
    least, most = -inf, inf
    for path, gains in zip(axis.paths, axis.gains.T, strict=True):
        for gain in gains[gains != 0]:
            low, high = sorted(limit / gain for limit in catalogue.limits(path))
            least, most = max(least, low), min(most, high)
    return least, most
