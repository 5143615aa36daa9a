"""The names that each kind of formula can read, with the help that editors show for them."""

from simengine.formula import Vocabulary

# Results that `past` can read, and the moment of the month at which each is taken.
PAST_TABLES = {
    "opening_abundance": "numbers before class change",
    "opening_biomass": "biomass (kg) before class change",
    "fishable_abundance": "numbers after recruitment, just before fishing",
    "fishable_biomass": "biomass (kg) after recruitment, just before fishing",
    "abundance": "numbers at the month's end",
    "biomass": "biomass (kg) at the month's end",
    "ssb": "spawning biomass (kg) at the month's end",
    "catch_number": "the month's catch in numbers",
    "catch_weight": "the month's catch (kg)",
}

# What `metier_total` and `strategy_total` can read.
LOGGED_TABLES = ("effort", "days_at_sea", "catch_weight", "landings_weight", "revenue", "profit")
LOGGED_PERIODS = ("last_month", "this_year", "last_year")

_TIME = Vocabulary(
    values={
        "month": "The month, from 1 for January.",
        "year": "The year of the run, from 1.",
        "calendar_year": "The calendar year, if the fishery has a start year; else as year.",
        "step": "The months since the run started, from 0.",
        "days_in_month": "31, 28, 31, ...",
    },
    functions={
        "parameter(name)": "One of the fishery's named parameters.",
        "past(table, step, population, class_index=, zone=)": (
            f"An earlier result, in total or for a class and zone. Tables: {', '.join(PAST_TABLES)}."
        ),
        "uniform(low, high)": "A random number, drawn once per run and month.",
        "normal(mean, sd)": "A normal random number, drawn once per run and month.",
        "lognormal(sd)": "A lognormal random multiplier with mean 1, drawn once per run and month.",
    },
)
_POPULATION = _TIME + Vocabulary(
    values={
        "population": "The population's name.",
        "classes": "The list of its class indices: 0, 1, 2, ...",
        "zones": "The list of its zones' names.",
        "reproduction_zones": "The list of its reproduction zones' names.",
        "recruitment_zones": "The list of its recruitment zones' names.",
    },
    functions={"cells_in(zone)": "The number of cells in a zone."},
)
_CLASS_INDEX = Vocabulary(values={"class_index": "The class, from 0."})
_AGE = Vocabulary(values={"age": "The class's age in years."})
_LENGTH = Vocabulary(
    values={
        "length": "The class's length this month.",
        "min_length": "The lower bound of a length class.",
        "max_length": "The upper bound of a length class.",
    }
)
_WEIGHT = Vocabulary(values={"weight": "The class's weight this month (kg)."})
_MATURITY = Vocabulary(values={"maturity": "The share of the class that is mature."})
_CLASS = _POPULATION + _CLASS_INDEX + _AGE + _LENGTH + _WEIGHT + _MATURITY
_ZONE = Vocabulary(values={"zone": "The zone's name."})
_GEAR = Vocabulary(values={"gear": "The gear's name.", "metier": "The métier's name."})
_STOCK = Vocabulary(
    values={
        "ssb": "Spawning biomass in this zone now (kg).",
        "total_ssb": "Spawning biomass in all zones now (kg).",
    },
    functions={
        "numbers(class_index, zone)": "The fish of one class in one zone, after this month's migration.",
        "age_of(class_index)": "A class's age in years.",
        "length_of(class_index)": "A class's length.",
        "weight_of(class_index)": "A class's weight (kg).",
        "maturity_of(class_index)": "The share of a class that is mature.",
        "fecundity_of(class_index)": "A class's fecundity.",
    },
)
_RULE = _TIME + Vocabulary(
    functions={
        "abundance(population)": "The number of fish now.",
        "biomass(population)": "Their weight (kg).",
        "ssb(population)": "Spawning biomass now (kg).",
        "ssb_at_spawning(population)": "The latest spawning biomass as assessments give it (kg).",
        "catch_this_year(population)": "The catch since January (kg).",
        "landings_this_year(population)": "The landings since January (kg).",
        "metier_total(table, metier, period, population=)": (
            f"A métier's {', '.join(LOGGED_TABLES)}, over {', '.join(LOGGED_PERIODS)}."
        ),
        "strategy_total(table, strategy, period, population=)": "The same for a strategy.",
        "get(path)": "A parameter's value this month.",
    }
)

VOCABULARIES = {
    "time": _TIME,
    "efficiency": _TIME + _GEAR,
    "growth": _POPULATION + _AGE + Vocabulary(values={"age_months": "The age in months."}),
    "age_at_length": _POPULATION + _CLASS_INDEX + _LENGTH,
    "weight": _POPULATION + _CLASS_INDEX + _AGE + _LENGTH,
    "maturity": _POPULATION + _CLASS_INDEX + _AGE + _LENGTH + _WEIGHT,
    "class": _CLASS,
    "zone": _POPULATION + _ZONE,
    "class_zone": _CLASS + _ZONE,
    "migration": _CLASS
    + Vocabulary(
        values={"origin": "The name of the zone left.", "destination": "The name of the zone reached."}
    ),
    "capture": _CLASS
    + _GEAR
    + Vocabulary(
        values={
            "gear_parameter": "The gear's parameter, such as mesh size.",
            "gear_category": "The gear's category.",
        }
    ),
    "births": _POPULATION
    + _ZONE
    + _STOCK
    + Vocabulary(
        values={
            "spawning_share": "This month's share of the year's spawning.",
            "eggs": "Fecundity times numbers in this zone.",
        }
    ),
    "recruitment": _CLASS
    + _ZONE
    + _STOCK
    + Vocabulary(values={"recruits": "The fish due to recruit to this class and zone."}),
    "condition": _RULE,
    "action": _RULE
    + Vocabulary(
        functions={
            "set(path, value)": "Set a parameter for this month (after the month: for the next one).",
            "scale(path, factor)": "Multiply a parameter, for as long as set() would hold.",
            "keep(path, value)": "Set a parameter from now on.",
            "report(text)": "Write a line in the run's log.",
        },
        returns=False,
    ),
}
