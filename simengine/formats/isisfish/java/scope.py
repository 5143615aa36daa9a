"""What a Java equation can see: its arguments, its locals, and their types."""

import keyword
import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from simengine.formats.isisfish.java.tree import Node, Untranslatable, name, number, text
from simengine.formula import COMMON
from simengine.mixed.spec.vocabulary import VOCABULARIES

# The variable that stands for the `result` matrix, in the kinds of equation that have one.
OUTPUTS = {"births": "births", "recruitment": "recruits"}
NUMBERS = ("int", "double")

_TYPES = {
    **dict.fromkeys(("int", "long", "short", "byte", "Integer", "Long", "Short"), "int"),
    **dict.fromkeys(("double", "float", "Double", "Float", "Number"), "double"),
    **{"boolean": "boolean", "Boolean": "boolean", "String": "String"},
    **{each: each for each in ("Zone", "PopulationGroup", "Month", "TimeStep")},
}


@dataclass(frozen=True)
class Setting:
    """Where an equation stands. `kind` is a formula vocabulary; with `larvae`, Java's `group` is null."""

    kind: str
    population: str = ""
    species: str = ""
    class_count: int = 0
    ages: tuple[float, ...] = ()
    larvae: bool = False


@dataclass(frozen=True)
class Typed:
    """An expression with its Java type, and its value if that is known before the run.

    A zone is its name, a class its index, a Month counts from 1, and a type ending in [] is a list.
    """

    node: Node
    type: str
    known: Any = None


def constant(value: float | str) -> Typed:
    if isinstance(value, str):
        return Typed(text(value), "String", value)
    return Typed(number(value), "int" if isinstance(value, int) else "double", value)


def handle(java_type: str) -> Typed:
    """An object that has no value in a formula, and only leads to others."""
    return Typed(Node("handle"), java_type)


NULL = handle("null")


def is_data(java_type: str) -> bool:
    return java_type.replace("[]", "") in _TYPES.values()


def declared_type(written: str) -> str:
    """Our name for a Java type; empty if the value must tell."""
    written = re.sub(r"\s|\w+\.", "", written)
    if listed := re.fullmatch(r"(?:List|ArrayList|LinkedList|Collection)<(.+)>|(.+)\[\]", written):
        item = declared_type(listed[1] or listed[2])
        return item and item + "[]"
    return _TYPES.get(written, "")


@dataclass
class Local:
    """`value` is what reading it gives: None where that cannot be told, as for "null on some paths"."""

    variable: str
    type: str
    value: Typed | None
    depth: int


def _arguments(setting: Setting) -> dict[str, Typed]:
    class_index = name("class_index")
    if setting.kind == "growth" and setting.ages:
        ages = Node("list", tuple(map(number, setting.ages)))
        class_index = Node("call", (ages, name("age")), "index_of")
    migrates = setting.kind == "migration"
    arguments = {
        "context": handle("SimulationContext"),
        "step": Typed(name("step"), "TimeStep"),
        "month": Typed(name("month"), "Month"),
        "pop": handle("Population"),
        "species": handle("Species"),
        "metier": handle("Metier"),
        "gear": handle("Gear"),
        "info": handle("StrategyMonthInfo"),
        "N": handle("N"),
        "groups": Typed(name("classes"), "PopulationGroup[]"),
        "zones": Typed(name("zones"), "Zone[]"),
        "zoneRepro": Typed(name("reproduction_zones"), "Zone[]"),
        "prepro": Typed(name("spawning_share"), "double"),
    }
    if setting.kind in OUTPUTS:
        return {**arguments, "result": handle("result")}
    return {
        **arguments,
        "group": NULL if setting.larvae else Typed(class_index, "PopulationGroup", "own"),
        "zone": Typed(name("zone"), "Zone"),
        "departureZone": Typed(name("origin" if migrates else "zone"), "Zone"),
        "arrivalZone": Typed(name("destination" if migrates else "zone"), "Zone"),
        "age": Typed(name("age_months"), "double"),
        "length": Typed(name("length"), "double"),
    }


class Scope:
    """The state of one translation. `names` are the region's; `taken` are the parameters it has so far."""

    def __init__(
        self, setting: Setting, reassigned: set[str], names: frozenset[str], taken: Mapping[str, float]
    ) -> None:
        self.setting, self.reassigned, self.names, self._taken = setting, reassigned, names, taken
        self.arguments = _arguments(setting)
        self.parameters: dict[str, float] = {}
        self.notes: list[str] = []
        # How many conditions and loops enclose the statement being read.
        self.depth = 0
        # The item of `result` being set, which is the only one that can be read.
        self.setting_item: tuple[Node, ...] | None = None
        self.changing: set[str] = set()
        # Why some variables hold a value that could not be translated.
        self.unknown: dict[str, str] = {}
        self._frames: list[dict[str, Local]] = [{}]
        self._variables: dict[str, tuple[str, str]] = {}
        vocabulary = VOCABULARIES[setting.kind]
        self._reserved = {
            *(word for each in (COMMON, vocabulary) for word in (*each.values, *each.signatures)),
            *(each.node.value for each in self.arguments.values() if each.node.kind == "name"),
            *("weight", "maturity", "min_length", "max_length", "age", "gear", "metier", "gear_parameter"),
            *keyword.kwlist,
            OUTPUTS.get(setting.kind),
        }

    @contextmanager
    def block(self, conditional: bool = False) -> Iterator[None]:
        self._frames.append({})
        self.depth += conditional
        try:
            yield
        finally:
            self.depth -= conditional
            self._frames.pop()

    def local(self, java_name: str) -> Local | None:
        return next((frame[java_name] for frame in reversed(self._frames) if java_name in frame), None)

    def forget_nulls(self, java_names: set[str]) -> None:
        """A loop that sets a null variable may see it either way."""
        for java_name in java_names:
            if (local := self.local(java_name)) and local.value == NULL:
                local.value = None

    def declare(self, java_name: str, java_type: str) -> Local:
        variable = "".join(
            character if f"_{character}".isidentifier() else "_"
            for character in unicodedata.normalize("NFKC", java_name)
        )
        # Formulas have one scope. Two blocks may share a name, but not for lists or different types.
        while (
            variable in self._reserved
            or self._variables.get(variable, (java_name, java_type)) != (java_name, java_type)
            or (variable in self._variables and (java_type.endswith("[]") or self.local(java_name)))
        ):
            variable += "_"
        self._variables[variable] = java_name, java_type
        if java_name in self.reassigned:
            self.changing.add(variable)
        local = Local(variable, java_type, Typed(name(variable), java_type), self.depth)
        self._frames[-1][java_name] = local
        return local

    def read(self, java_name: str) -> Typed:
        if local := self.local(java_name):
            if local.value is None:
                raise Untranslatable(f"the value of '{java_name}' cannot be followed")
            return local.value
        if java_name not in self.arguments:
            raise Untranslatable(f"'{java_name}' is not known")
        return self.arguments[java_name]

    def parameter(self, wanted: str, default: float) -> str:
        """The name under which this parameter is kept: one name cannot have two values."""
        base = " ".join(re.sub(r"[\x00-\x1f]", " ", wanted).splitlines())[:190]
        chosen = base = base if base.strip() else "parameter"
        count = 1
        while self.parameters.get(chosen, self._taken.get(chosen, default)) != default:
            count += 1
            chosen = f"{base} ({count})"
        if chosen != wanted:
            self.notes.append(f"The parameter '{wanted}' with the default {default:g} is called '{chosen}'.")
        self.parameters[chosen] = default
        return chosen
