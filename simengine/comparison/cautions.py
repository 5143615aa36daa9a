"""What to know about some runs before reading any of their figures."""

from collections.abc import Iterator, Sequence

from simengine import __version__
from simengine.comparison.cases import Case
from simengine.comparison.words import listed
from simengine.errors import Harm, Problem
from simengine.schema import ForcingRow


def cautions(cases: Sequence[Case]) -> list[Problem]:
    """Where sides are unlike in what is easily overlooked, and the harmful warnings about their inputs."""
    baseline, *others = cases
    found = [*_versions(cases), *_unlike_forcing(baseline, others), *baseline.harmful_warnings]
    for case in others:
        if not _has_values_of(baseline, case):
            added = (each for each in case.harmful_warnings if each not in baseline.harmful_warnings)
            found += [Problem(each.place, f"In {case.name}: {each.message}", each.harm) for each in added]
    return found


def _versions(cases: Sequence[Case]) -> Iterator[Problem]:
    versions = sorted({case.engine_version for case in cases})
    if len(versions) > 1:
        message = (
            f"These runs are by different versions of Halieus, {listed(versions)}, so some of the difference "
            "may be the engine's. Compare the scenarios again to run them all with one."
        )
        yield Problem("", message, Harm.HIGH)
    elif versions != [__version__]:
        message = (
            f"These results are by Halieus {versions[0]}, and keep their numbers. "
            f"A new run, by {__version__}, may give others."
        )
        yield Problem("", message)


def forcing_of(case: Case) -> list[ForcingRow]:
    """Every row that the run had: the fishery's, its scenario's and its own."""
    own = case.inputs.plain_request().forcing
    return [*case.document.forcing, *(case.scenario.forcing if case.scenario else ()), *own]


def _forced_values(case: Case) -> int:
    """A fingerprint of what the forcing sets, whatever holds it and in whatever order."""

    def fingerprint() -> int:
        values = {(row.year, row.month, row.path): repr(row.value) for row in forcing_of(case)}
        return hash(frozenset(values.items()))

    return case.remembered("forced values", fingerprint)


def _unlike_forcing(baseline: Case, others: Sequence[Case]) -> Iterator[Problem]:
    if unlike := [case for case in others if _forced_values(case) != _forced_values(baseline)]:
        counts = listed([f"{len(forcing_of(case)):,} in {case.name}" for case in unlike])
        message = (
            f"The sides differ in their forcing: {len(forcing_of(baseline)):,} rows in {baseline.name}, "
            f"against {counts}. The changes include that difference, and are not those of the measures alone."
        )
        yield Problem("", message, Harm.HIGH)


def _has_values_of(baseline: Case, case: Case) -> bool:
    """Whether the two differ in their measures at most, so that looking for warnings again would add none."""
    overrides = [each.scenario.overrides if each.scenario else {} for each in (baseline, case)]
    return (
        case.document is baseline.document
        and overrides[0] == overrides[1]
        and case.inputs.design == baseline.inputs.design
        and _forced_values(case) == _forced_values(baseline)
    )
