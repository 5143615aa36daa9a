"""The names that a formula may use."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from simengine.formula.functions import FUNCTIONS


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """Help texts by value name and by function signature. `returns` is False for actions."""

    values: Mapping[str, str] = field(default_factory=dict)
    functions: Mapping[str, str] = field(default_factory=dict)
    returns: bool = True

    def __add__(self, other: "Vocabulary") -> "Vocabulary":
        return Vocabulary(
            {**self.values, **other.values},
            {**self.functions, **other.functions},
            self.returns and other.returns,
        )

    @cached_property
    def signatures(self) -> dict[str, str]:
        return {signature.partition("(")[0]: signature for signature in self.functions}


def argument_range(signature: str) -> tuple[int, float]:
    arguments = signature.partition("(")[2].removesuffix(")").split(", ")
    required = sum(not argument.endswith(("=", "...")) for argument in arguments)
    return required, math.inf if "..." in arguments else len(arguments)


COMMON = Vocabulary(
    values={"pi": "3.14159..."},
    functions={
        **{signature: help_text for signature, (_, help_text) in FUNCTIONS.items()},
        "sum(list)": "The total of a list, or of terms as in sum(weight_of(c) for c in classes if c > 2).",
        "len(list)": "The number of items in a list.",
        "range(start, stop=, step=)": "The whole numbers from start (or 0) up to, but without, stop.",
        "index_of(list, item)": "The position of an item in a list, from 0; -1 if it is not there.",
        "contains(text, part)": "Whether a text holds another.",
        "starts_with(text, part)": "Whether a text starts with another.",
        "untranslated(reason)": "Stops the run. It stands for an equation that could not be imported.",
    },
)
