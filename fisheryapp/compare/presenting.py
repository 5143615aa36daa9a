"""One scenario's answer, as the comparison's page, a shared page and the brief all show it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User

from fisheryapp.compare.models import Comparison
from fisheryapp.compare.sketch import Sketch, sketch_of
from fisheryapp.jobs.models import Status
from fisheryapp.runs.cases import RunCase
from simengine.comparison.answer import ScenarioAnswer
from simengine.comparison.summary import Summary
from simengine.errors import InputError, Problem, did_you_mean


@dataclass(frozen=True)
class Shown:
    """`index` is the scenario's place among the cases. `sureness` is its part of the last finished check,
    with what that `tried` and left `not_tried`."""

    summary: Summary
    index: int
    sketch: Sketch | None
    sureness: dict[str, Any] | None

    @property
    def answer(self) -> ScenarioAnswer:
        return self.summary.answer.scenarios[self.index - 1]

    @property
    def baseline(self) -> str:
        return self.summary.scenarios[0].name

    @property
    def cautions(self) -> list[Problem]:
        causes = self.summary.implausible.causes if self.summary.implausible else []
        return [each for each in self.summary.cautions if each not in causes]


def index_of(comparison: Comparison, scenario: str | None, strict: bool = False) -> int:
    """The first after the baseline by default, and also for an unknown name unless `strict`."""
    names = [name for name, _ in comparison.named_runs()[1:]]
    if strict and scenario and scenario not in names:
        raise InputError(
            f"No scenario '{scenario}' is compared with the baseline.{did_you_mean(scenario, names)}"
        )
    return names.index(scenario) + 1 if scenario in names else 1


def shown_of(
    comparison: Comparison, cases: Sequence[RunCase], summary: Summary, index: int, user: User
) -> Shown:
    baseline, case = cases[0], cases[index]
    key = "sketch", baseline.run.result.name, comparison.fishery.snapshot_id
    sketch = None if summary.implausible else case.remembered(key, lambda: _sketch(baseline, case))
    check = comparison.checks_seen_by(user).filter(status=Status.DONE).first()
    outcome = check.outcome if check else {"scenarios": []}
    own = next((each for each in outcome["scenarios"] if each["name"] == case.name), None)
    return Shown(summary, index, sketch, own and outcome | own)


def _sketch(baseline: RunCase, case: RunCase) -> Sketch | None:
    try:
        return sketch_of(baseline, case)
    except InputError:  # too large to read, or not stored by an earlier version; the words still stand
        return None
