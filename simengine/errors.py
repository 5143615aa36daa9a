"""What can go wrong with a user's input, said in the user's terms."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from enum import StrEnum

PROBLEMS_SHOWN = 20
MAX_PROBLEMS = 100  # checks stop here, as finding a close name for each of thousands takes minutes


class Harm(StrEnum):
    """How far a warning's cause can mislead, the worst first."""

    HIGH = "high"  # the main results are probably wrong
    MEDIUM = "medium"  # a part of the fishery does not do what it seems to
    LOW = "low"  # untidy, or plain to see in the results


@dataclass(frozen=True)
class Problem:
    """An error or a warning. `place` is a parameter path, or a spot in a file such as "line 3"."""

    place: str
    message: str
    harm: Harm = field(default=Harm.MEDIUM, compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(ValueError):
    """The input is at fault, and its author can mend it. `source` names the file, if there is one.

    Args:
        problems: A message, or one `Problem` or several, each with a `place` and a `message`.
        source: The file at fault.

    Example:
        >>> try:
        ...     halieus.load("example:mixed-2005").run(scenario="zg34")
        ... except halieus.InputError as error:
        ...     print(error.problems[0].message)
        There is no scenario 'zg34'. Did you mean 'zg3-4'?
    """

    def __init__(self, problems: str | Problem | Iterable[Problem], source: str = "") -> None:
        if isinstance(problems, str):
            problems = Problem("", problems)
        self.problems = [problems] if isinstance(problems, Problem) else list(problems)
        self.source = source
        super().__init__(self.problems, source)

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        lines = [f"{prefix}{problem}" for problem in self.problems[:PROBLEMS_SHOWN]]
        if len(self.problems) > PROBLEMS_SHOWN:
            lines.append(f"... and {len(self.problems) - PROBLEMS_SHOWN} more")
        return "\n".join(lines)


class SimulationError(InputError):
    """A valid document led to something impossible during a run, such as a negative abundance."""


@contextmanager
def in_file(source: str) -> Iterator[None]:
    """Names the file in any InputError raised within, before the name of a file inside it."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problems, ": ".join(filter(None, (source, error.source)))) from None


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing when no choice is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word[:200].casefold(), by_folded, n=1)
    return f" Did you mean '{by_folded[close[0]]}'?" if close else ""
