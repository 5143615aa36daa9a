"""The methods of Java and of ISIS-Fish that have a counterpart in formulas."""

import math
from collections.abc import Callable

from simengine.formats.isisfish.java.operators import (
    arithmetic,
    common_type,
    compared,
    converted,
    expect,
    numeric,
    parsed_number,
)
from simengine.formats.isisfish.java.scope import NULL, NUMBERS, OUTPUTS, Scope, Typed, constant, handle
from simengine.formats.isisfish.java.tree import (
    Node,
    Untranslatable,
    call,
    each,
    name,
    number,
    op,
    shifted,
    text,
    total,
)
from simengine.names import MONTH_NAMES

_PAST_TABLES = {
    "matrixabundance": "opening_abundance",
    "matrixbiomass": "opening_biomass",
    "matrixabundancebeginmonth": "fishable_abundance",
    "matrixbiomassbeginmonth": "fishable_biomass",
    "matrixcatchperstrategymetperzonepop": "catch_number",
    "matrixcatchweightperstrategymetperzonepop": "catch_weight",
}
_FUNCTIONS = {
    **{each: each for each in ("exp", "log", "log10", "sqrt", "floor", "ceil", "sin", "cos", "tan", "atan")},
    "tanh": "tanh",
    "signum": "sign",
}
_OF_A_CLASS = {
    "getAge": "age",
    "getLength": "length",
    "getMeanWeight": "weight",
    "getMaturityOgive": "maturity",
    "getReproductionRate": "fecundity",
    "getMinLength": "min_length",
    "getMaxLength": "max_length",
}
_STEP, _MONTH = name("step"), name("month")
_GETTERS = {
    ("SimulationContext", "getSimulationControl"): handle("SimulationControl"),
    ("SimulationContext", "getResultManager"): handle("ResultManager"),
    ("SimulationContext", "getSimulationStorage"): handle("SimulationStorage"),
    ("SimulationStorage", "getResultStorage"): handle("ResultManager"),
    ("SimulationControl", "getStep"): Typed(_STEP, "TimeStep"),
    ("StrategyMonthInfo", "getMonth"): Typed(_MONTH, "Month"),
    ("PopulationGroup", "getPopulation"): handle("Population"),
    ("Population", "getSpecies"): handle("Species"),
    ("Population", "getPopulationGroup"): Typed(name("classes"), "PopulationGroup[]"),
    ("Population", "getPopulationZone"): Typed(name("zones"), "Zone[]"),
    ("Population", "getReproductionZone"): Typed(name("reproduction_zones"), "Zone[]"),
    ("Population", "getRecruitmentZone"): Typed(name("recruitment_zones"), "Zone[]"),
    ("Metier", "getName"): Typed(name("metier"), "String"),
    ("Metier", "getGear"): handle("Gear"),
    ("Metier", "getGearParameterValue"): Typed(name("gear_parameter"), "gear parameter"),
    ("Metier", "getGearParameterValueAsDouble"): Typed(name("gear_parameter"), "double"),
    ("Gear", "getName"): Typed(name("gear"), "String"),
}
_DAYS = Node("list", tuple(map(number, (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31))))


def static_field(owner: str, field: str) -> Typed:
    months = [month.upper() for month in MONTH_NAMES]
    match owner, field:
        case "Math", "PI":
            return Typed(name("pi"), "double", math.pi)
        case "Math", "E":
            return Typed(call("exp", number(1)), "double", math.e)
        case "Month", "NUMBER_OF_MONTH":
            return constant(12)
        case "Month", "MONTH":
            return Typed(call("range", number(1), number(13)), "Month[]")
        case "Month", _ if field in months:
            return Typed(number(months.index(field) + 1), "Month")
        case "ResultName", _:
            return constant(field)
        case _, "NAME":
            return constant(owner)
    raise Untranslatable(f"{owner}.{field} has no counterpart")


def created(java_type: str, args: list[Typed]) -> Typed:
    match java_type, args:
        case "TimeStep", [step]:
            return Typed(expect(step, "int"), "TimeStep")
        case "Month", [month]:
            return Typed(shifted(expect(month, "int"), 1), "Month")
        case "Double" | "Integer", [value]:
            return converted(parsed_number(value), "double" if java_type == "Double" else "int")
        case "ArrayList", [items] if items.type.endswith("[]"):
            return items
    raise Untranslatable(f"new {java_type} has no counterpart")


def static_call(scope: Scope, owner: str, method: str, args: list[Typed]) -> Typed:
    match owner, method, args:
        case "Math", _, [value] if method in _FUNCTIONS:
            return Typed(call(_FUNCTIONS[method], numeric(value)), "double")
        case "Math", "pow", [base, power]:
            return Typed(op("**", numeric(base), numeric(power)), "double")
        case ("Math", "abs", [_]) | ("Math", "min" | "max", [_, _]):
            return Typed(call(method, *map(numeric, args)), common_type(*args))
        case "Math", "round", [value]:
            return Typed(call("round", numeric(value)), "int")
        case "Math", "floorMod" | "floorDiv", [left, right]:
            return Typed(op("%" if method == "floorMod" else "//", numeric(left), numeric(right)), "int")
        case "Math", "cbrt", [value]:
            root = op("**", call("abs", numeric(value)), op("/", number(1), number(3)))
            return Typed(op("*", call("sign", value.node), root), "double")
        case "Math", "random", []:
            scope.notes.append("Math.random() became uniform(0, 1), which is drawn once per run and month.")
            return Typed(call("uniform", number(0), number(1)), "double")
        case "Double" | "Float", "parseDouble" | "parseFloat" | "valueOf", [value]:
            return parsed_number(value)
        case "Integer" | "Long", "parseInt" | "parseLong" | "valueOf", [value]:
            return converted(parsed_number(value), "int")
        case "Double", "isNaN", [value]:
            return Typed(call("is_nan", numeric(value)), "boolean")
        case ("Arrays", "asList", _) | ("List", "of", _):
            if len(args) == 1 and args[0].type.endswith("[]"):
                return args[0]
            return Typed(op("list", *(arg.node for arg in args)), common_type(*args) + "[]")
        case "SimulationContext", "get", []:
            return handle("SimulationContext")
    raise Untranslatable(f"{owner}.{method}() has no counterpart")


def method_call(scope: Scope, owner: Typed, method: str, args: list[Typed]) -> Typed:
    if owner.type == "null":
        raise Untranslatable(f"{method}() is called on null")
    if not args and (owner.type, method) in _GETTERS:
        return _GETTERS[owner.type, method]
    if method == "equals" and len(args) == 1:
        return compared("==", owner, args[0])
    family = _list if owner.type.endswith("[]") else _FAMILIES.get(owner.type, _entity)
    if (value := family(scope, owner, method, args)) is None:
        raise Untranslatable(f"{owner.type}.{method}() has no counterpart")
    return value


def result_item(scope: Scope, args: list[Typed]) -> tuple[Node, ...]:
    """The zone, or the class and zone, that a call on `result` is about."""
    if scope.setting.kind == "births" and len(args) == 1:
        return (_zone(args[0], "reproduction_zones"),)
    if scope.setting.kind == "recruitment" and len(args) == 2:
        return _class_and_zone(args)
    raise Untranslatable("result is given the wrong number of indices")


def _zone(value: Typed, among: str) -> Node:
    return op("item", name(among), value.node) if value.type == "int" else expect(value, "Zone")


def _class_and_zone(args: list[Typed]) -> tuple[Node, Node]:
    return expect(args[0], "int", "PopulationGroup"), _zone(args[1], "zones")


def item_of(items: Typed, index: Typed) -> Typed:
    if not items.type.endswith("[]"):
        raise Untranslatable(f"{items.type} has no items")
    position = expect(index, "int")
    return Typed(
        position if items.node == name("classes") else op("item", items.node, position), items.type[:-2]
    )


def size_of(scope: Scope, items: Typed) -> Typed:
    known = scope.setting.class_count if items.node == name("classes") else None
    return Typed(call("len", items.node), "int", known)


def _list(scope: Scope, owner: Typed, method: str, args: list[Typed]) -> Typed | None:
    match method, args:
        case "get", [index]:
            return item_of(owner, index)
        case "size", []:
            return size_of(scope, owner)
        case "isEmpty", []:
            return compared("==", size_of(scope, owner), constant(0))
        case "indexOf", [item] if item.type == owner.type[:-2]:
            is_class = owner.node == name("classes")
            return Typed(item.node if is_class else call("index_of", owner.node, item.node), "int")
        case "contains", [item] if item.type == owner.type[:-2]:
            return Typed(op("in", item.node, owner.node), "boolean")
    return None


def _string(scope: Scope, owner: Typed, method: str, args: list[Typed]) -> Typed | None:
    match method, args:
        case "toString", []:
            return owner
        case "contains" | "startsWith", [part]:
            function = "contains" if method == "contains" else "starts_with"
            return Typed(call(function, owner.node, expect(part, "String")), "boolean")
        case "equalsIgnoreCase", [other] if owner.node.kind == "text" and other.node.kind != "text":
            return _string(scope, other, method, [owner]) if other.type == "String" else None
        case "equalsIgnoreCase" | "endsWith", [Typed(type="String", known=str(wanted))]:
            # Formulas have neither, but the names that pass the test are known now.
            passing = sorted(
                known
                for known in {*scope.names, owner.known or wanted}
                if (known.endswith(wanted) if method == "endsWith" else known.lower() == wanted.lower())
            )
            passing = [known for known in passing if known in scope.names] or passing
            if len(passing) == 1:
                return compared("==", owner, constant(passing[0]))
            return Typed(op("in", owner.node, op("list", *map(text, passing))), "boolean")
    return None


def _number(scope: Scope, owner: Typed, method: str, args: list[Typed]) -> Typed | None:
    if method in ("doubleValue", "floatValue", "intValue", "longValue") and not args:
        return converted(owner, "double" if method[0] in "df" else "int")
    return Typed(call("is_nan", owner.node), "boolean") if method == "isNaN" else None


def _time(scope: Scope, owner: Typed, method: str, args: list[Typed]) -> Typed | None:
    node, twelve = owner.node, number(12)
    match owner.type, method, args:
        case _, "before" | "after" | "beforeOrEquals" | "afterOrEquals", [other]:
            symbol = ("<" if method.startswith("before") else ">") + "=" * method.endswith("Equals")
            return compared(symbol, owner, other)
        case _, "compareTo", [other]:
            return Typed(op("-", node, expect(other, owner.type)), "int")
        case "Month", "getMonthNumber", []:
            return Typed(shifted(node, -1), "int")
        case "Month", "getNumberOfDays", []:
            return Typed(
                name("days_in_month") if node == _MONTH else op("item", _DAYS, shifted(node, -1)), "int"
            )
        case "Month", "next" | "previous", []:
            return Typed(shifted(op("%", shifted(node, 0 if method == "next" else 10), twelve), 1), "Month")
        case "TimeStep", "getStep", []:
            return Typed(node, "int")
        case "TimeStep", "getYear", []:
            if node == _STEP:
                return Typed(shifted(name("year"), -1), "int")
            return arithmetic("/", Typed(node, "int"), constant(12))
        case "TimeStep", "getMonth", []:
            return Typed(_MONTH if node == _STEP else shifted(op("%", node, twelve), 1), "Month")
        case "TimeStep", "next" | "previous" | "nextYear" | "previousYear", []:
            months = (12 if method.endswith("Year") else 1) * (1 if method.startswith("next") else -1)
            return Typed(shifted(node, months), "TimeStep")
    return None


def _entity(scope: Scope, owner: Typed, method: str, args: list[Typed]) -> Typed | None:
    match owner.type, method, args:
        case "PopulationGroup", "getId", []:
            return Typed(owner.node, "int")
        case "PopulationGroup", _, [] if method in _OF_A_CLASS:
            trait = _OF_A_CLASS[method]
            is_own = owner.known == "own" or owner.node == name("class_index")
            return Typed(name(trait) if is_own else call(f"{trait}_of", owner.node), "double")
        case "Zone", "getName" | "toString", []:
            return Typed(owner.node, "String")
        case ("Zone", "sizeCell", []) | ("cells", "size", []):
            return Typed(call("cells_in", owner.node), "int")
        case "Zone", "getCell", []:
            return Typed(owner.node, "cells")
        case "Population", "getName" | "toString", []:
            return Typed(name("population"), "String", scope.setting.population)
        case "Population", _, [] if (
            method.startswith("size") and (owner.type, f"get{method[4:]}") in _GETTERS
        ):
            return size_of(scope, _GETTERS[owner.type, f"get{method[4:]}"])
        case "Species", "getName", []:
            return constant(scope.setting.species)
        case "gear parameter", "trim", []:
            return owner
    return None


def _context(scope: Scope, owner: Typed, method: str, args: list[Typed]) -> Typed | None:
    match method, args:
        case "getValueAndCompute", [Typed(type="String", known=str(wanted)), default]:
            numeric(default)
            if default.known is None:
                scope.notes.append(f"'{wanted}' is not a parameter, because its default is computed.")
                return converted(default, "double")
            return Typed(call("parameter", text(scope.parameter(wanted, float(default.known)))), "double")
        case "getValue", [key]:
            shown = f'"{key.known}"' if isinstance(key.known, str) else "..."
            scope.notes.append(
                f"context.getValue({shown}) is taken as null, since only Java code can set it."
            )
            return NULL
    return None


def _matrix(scope: Scope, owner: Typed, method: str, args: list[Typed]) -> Typed | None:
    match owner.type, method, args:
        case "ResultManager", "getMatrix", [
            step,
            Typed(type="Population"),
            Typed(known=str(table), type="String"),
        ]:
            if (ours := _PAST_TABLES.get(table.replace("_", "").lower())) is None:
                raise Untranslatable(f"the result {table} has no counterpart")
            return Typed(call("past", text(ours), expect(step, "TimeStep"), name("population")), "MatrixND")
        case "N" | "MatrixND", "copy" | "clone", []:
            return owner
        case "MatrixND", "sumAll", []:
            return Typed(owner.node, "double")
        case "MatrixND", "getValue", [_, _]:
            return Typed(call("past", *owner.node.args, *_class_and_zone(args)), "double")
        case "N", "sumAll", []:
            term = call("numbers", name("c"), name("z"))
            return Typed(total(term, each("c", name("classes")), each("z", name("zones"))), "double")
        case "N", "getValue", [_, _]:
            return Typed(call("numbers", *_class_and_zone(args)), "double")
        case "result", "getValue", _ if result_item(scope, args) == scope.setting_item:
            return Typed(name(OUTPUTS[scope.setting.kind]), "double")
    return None


_FAMILIES: dict[str, Callable[[Scope, Typed, str, list[Typed]], Typed | None]] = {
    "String": _string,
    "SimulationContext": _context,
    **dict.fromkeys(NUMBERS, _number),
    **dict.fromkeys(("Month", "TimeStep"), _time),
    **dict.fromkeys(("ResultManager", "MatrixND", "N", "result"), _matrix),
}
