"""Translated formulas give what the Java means. Expected values follow from the Java language's rules."""

import math
import random
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simengine.formats.isisfish.java import Setting, translate
from simengine.formula import Evaluation, FormulaError, parse
from simengine.mixed.spec.vocabulary import VOCABULARIES

ZONES = ("Nord", "Sud", "Est")
NUMBERS = np.array([[10.0, 20, 30], [1, 2, 3], [100, 200, 300]])  # [class, zone]
WEIGHTS = np.array([0.5, 2.0, 4.0])


def translated(java, kind="class_zone", **options):
    return translate(java, Setting(kind, "cod", "Gadus", 3, (1.0, 2.0, 3.0), **options), frozenset(ZONES))


def evaluated(java, kind="class_zone"):
    """[class, zone], in April of the third year."""
    translation = translated(java, kind)
    assert not translation.failure
    classes = np.arange(3.0).reshape(1, 3, 1)

    def position(zone):
        return (np.asarray(zone) == "Sud") + 2 * (np.asarray(zone) == "Est")

    values = {
        **{"month": np.float64(4), "year": np.float64(3), "step": np.float64(27)},
        **{"class_index": classes, "age": classes + 1, "age_months": 12 * classes + 12},
        **{"length": 10 * classes + 15, "days_in_month": np.float64(30), "population": "cod"},
        **{"zone": np.array(ZONES).reshape(1, 1, 3), "zones": ZONES, "classes": tuple(np.arange(3.0))},
        **{"reproduction_zones": ZONES, "recruitment_zones": ZONES[:2], "recruits": np.float64(7)},
        **{"spawning_share": np.float64(0.5), "gear_parameter": np.float64(80), "metier": "nets"},
        "numbers": lambda _, c, z: NUMBERS[np.asarray(c, int), position(z)],
        "weight_of": lambda _, c: WEIGHTS[np.asarray(c, int)],
        "parameter": lambda _, name: np.float64(translation.parameters[name]),
        "past": lambda _, table, step, *rest: step + {"opening_biomass": 100, "fishable_biomass": 200}[table],
    }
    result = Evaluation(values.__getitem__, (3, 3)).value_of(parse(translation.formula))
    return np.broadcast_to(result, (1, 3, 3))[0]


SAME_FOR_ALL = {
    "return 7 / 2;": 3,
    "return -7 / 2 + -7 % 3;": -4,
    "return 7 / 2.0 + 1 / 2 * 8.0;": 3.5,
    "double a = 7; int b = 2; return a / b + (int) a / b;": 6.5,
    "int n = 7; n /= 2; n *= 1.5; n += 0.9; return n;": 4,
    "long n = Math.round(2.5) + Math.round(-2.5); return n / 2 + Math.max(3, 2) / 2;": 1,
    "return Math.floor(7.9) / 2 + (double) 1 / 4;": 3.75,
    "return 010 + 0x10 + 1_000L + 1e1d + .5;": 1034.5,
    "return 0.1f;": 0.10000000149011612,
    "return -Math.pow(2, 2) + Math.pow(-2, 2) + Math.pow(Math.pow(2, 3), 2) - (1 - 2);": 65,
    "return 24.0 / (2 * 3) / (8 / 4) - -1;": 3,
    "return Math.log(Math.E) * Math.PI;": math.pi,
    "return (true ? 1 : 2.0) / 2;": 0.5,
    "int i = 0; i++; ++i; i--; return i;": 1,
    "double s = 0; for (int i = 1; i <= 4; i++) s += i / 2; return s;": 4,
    "int s = 0, i; for (i = 9; i > 0; i -= 3) s = 10 * s + i; for (i = 0; i < 2; ++i) s++; return s;": 965,
    """double p = 1;
    for (int i = 1; i < 9; i++) { if (i == 2) continue; if (i > 4) break; p *= i; }
    return p;""": 12,
    "double s = 0; for (int i = 0; i < 4; i++) for (int j = 0; j < i; j++) s += j; return s;": 4,
    "double s = 0, last = 0; for (int i = 1; i < 4; i++) { s += last; last = i; } return s;": 3,
    "double s = 1; for (int i = 0; i < 3; i++) s += s; return s;": 8,
    "double[] a = new double[3]; for (int i = 0; i < a.length; i++) a[i] = i * i; return a[2];": 4,
    "int t[][] = {{1, 2}, {3, 5}}; return t[1][1] / t[0][1];": 2,
    "double s = 0; for (double x : new int[] {1, 2}) s += x / 2; return s;": 1.5,
    """double lambda = 2, in = 3, exp = 4, âge = 5, a$ = 6, pi = 1;
    return lambda * in * exp * âge * a$ * pi;""": 720,
    "int year = step.getYear(), m = month.getMonthNumber(); return 10 * year + m + step.getStep() / 12;": 25,
    "return month.equals(Month.APRIL) && month.after(Month.MARCH) && month != Month.JANUARY ? 1 : 0;": 1,
    "return month.getMonthNumber() == 3 && 1 < step.getYear() && !(step.getYear() > 2) ? 1 : 0;": 1,
    "return step.previousYear().getYear() + step.next().getMonth().getNumberOfDays();": 32,
    "return Month.DECEMBER.next().getMonthNumber() + Month.JANUARY.previous().getMonthNumber();": 11,
    'Double v = (Double) context.getValue("v"); if (v == null) v = 3.0; return v;': 3,
    'return context.getValueAndCompute(pop.getName() + ".k", 1 / 4.0) * 2;': 0.5,
    "try { return 2; } catch (Exception e) { return 3; }": 2,
    "0": 0,
}
BY_CLASS = {
    "return group.getId() / 2 + group.getAge() / 2;": [0.5, 1, 2.5],
    "double length = group.getLength(); length *= 10; return length + group.getLength();": [165, 275, 385],
    "if (group == null) return 9; PopulationGroup g = group; return g.getLength();": [15, 25, 35],
    "double s = 0; for (int i = 0; i <= group.getId(); i++) s += i + 1; return s;": [1, 3, 6],
    """double x = 0;
    switch (group.getId()) { case 0: x += 1; case 1: x += 10; break; default: x = 5; }
    return x;""": [11, 10, 5],
    "switch (group.getId()) { default: return 1; case 0: case 2: return 4; }": [4, 1, 4],
    "double x = 0; switch (group.getId()) { case 0, 1 -> x = 2; default -> { x = 3; } } return x;": [2, 2, 3],
    """if (group.getId() == 0) { double[] a = {1}; return a[0]; }
    else { double[] a = {1, 2, 3}; return a[group.getId()]; }""": [1, 2, 3],
    "boolean old = group.getId() > 0, big = group.getId() > 1; return old ^ big ? 1 : 0;": [0, 1, 0],
}
BY_ZONE = {
    'return zone.getName().equalsIgnoreCase("NORD") ? 1 : 0;': [1, 0, 0],
    'return zone.getName().endsWith("d") && !"Sud".equals(zone.getName()) ? 1 : 0;': [1, 0, 0],
    'switch (zone.getName()) { case "Sud": return 2; } return zone.getName().contains("st") ? 3 : 1;': [
        1,
        2,
        3,
    ],
    'List<String> names = Arrays.asList("Est", "Sud"); return names.indexOf(zone.getName());': [-1, 1, 0],
}
BIRTHS = {
    "for (Zone z : zoneRepro) result.setValue(z, N.sumAll() * prepro); return 0;": [333, 333, 333],
    """for (Zone zone : pop.getRecruitmentZone()) {
        double ssb = 0;
        for (PopulationGroup g : groups) {
            double w = g.getMeanWeight();
            if (g.getId() > 0) ssb = ssb + w * N.getValue(g, zone); else ssb -= 1;
        }
        result.setValue(zone, ssb);
    } return 99;""": [401, 803, 0],
    "double n = 0; for (Zone z : zoneRepro) { n += 5; result.setValue(z, n); } return 0;": [5, 10, 15],
    "for (Zone z : zoneRepro) { result.setValue(z, 4); break; } return 0;": [4, 0, 0],
    "for (int i = 0; i < zoneRepro.size(); i++) result.setValue(i, N.getValue(1, i)); return 0;": [1, 2, 3],
    """Zone first = zoneRepro.get(0);
    for (Zone z : zones) result.setValue(first, result.getValue(first) + N.getValue(groups.get(0), z));
    return 0;""": [60, 0, 0],
}


@pytest.mark.parametrize("java", SAME_FOR_ALL)
def test_numbers(java):
    assert evaluated(java) == pytest.approx(np.full((3, 3), SAME_FOR_ALL[java]), rel=1e-14)


@pytest.mark.parametrize("java", BY_CLASS)
def test_values_by_class(java):
    assert evaluated(java)[:, 0].tolist() == BY_CLASS[java]


@pytest.mark.parametrize("java", BY_ZONE)
def test_values_by_zone(java):
    assert evaluated(java)[0].tolist() == BY_ZONE[java]


@pytest.mark.parametrize("java", BIRTHS)
def test_births_are_the_zones_item_of_result(java):
    assert evaluated(java, "births")[0].tolist() == BIRTHS[java]


def test_recruitment_overwrites_only_the_items_that_java_sets():
    java = """
        MatrixND now = context.getResultManager().getMatrix(step, pop, ResultName.MATRIX_BIOMASS);
        String table = "MatrixBiomassBeginMonth";
        MatrixND then = context.getResultManager().getMatrix(new TimeStep(step.getStep() - 12), pop, table);
        if (then == null) return 0;
        for (Zone z : pop.getRecruitmentZone())
            result.setValue(pop.getPopulationGroup().get(0), z, now.sumAll() + then.copy().sumAll());
        return 0;"""
    assert evaluated(java, "recruitment").tolist() == [[127 + 215, 127 + 215, 7], [7, 7, 7], [7, 7, 7]]


def test_growth_reads_age_in_months_and_may_change_it():
    assert evaluated("age = age / 12; return age + group.getId();", "growth")[:, 0].tolist() == [1, 3, 5]


def test_gear_parameters_are_numbers():
    java = "String mesh = metier.getGearParameterValue(); return Integer.parseInt(mesh) / 3"
    assert evaluated(java + ' + (mesh.equals("80") ? 100 : 0);', "capture")[0, 0] == 126


def test_the_null_group_is_the_larvae():
    assert translated("return group == null ? 9 : group.getAge();", "zone", larvae=True).plain == 9


def test_a_formula_reads_as_a_person_would_write_it():
    java = """
        // Spawners only
        double unused = 0, biomass = 0;
        for (Zone z : zones) for (PopulationGroup g : groups) unused += N.getValue(g, z);
        for (Zone z : zoneRepro) {
            double kg = 0;
            for (PopulationGroup g : groups) { if (g.getId() > 0) kg += (N.getValue(g, z) * 2.0); }
            System.out.println("kg " + kg);
            if (month.getMonthNumber() == 0) result.setValue(z, kg);
        }
        return 0; // unused by ISIS-Fish"""
    assert translated(java, "births").formula.splitlines() == [
        "births = 0",
        "# Spawners only",
        "kg = sum(numbers(g, zone) * 2 for g in classes if g > 0)",
        "if month == 1:",
        "    births = kg",
        "return births  # unused by ISIS-Fish",
    ]


@pytest.mark.parametrize(
    ("java", "kind", "plain"),
    [
        ("double a = 3; return a / 2;", "class", 1.5),
        ("if (group.getId() == 0) return 4; else return 5;", "class", [4, 5, 5]),
        ("double[] cm = {9, 14, 17}; return cm[group.getId()];", "growth", [9, 14, 17]),
        ("return month.getMonthNumber() < 2 ? 20 : 8;", "time", [20, 20] + [8] * 10),
        ("return group.getId() * 2;", "class", None),
        ("return group.getLength() > 9 ? 1 : 0;", "class", None),
        ('return context.getValueAndCompute("k", 1);', "class", None),
        ("return 1 / 0.0;", "class", None),
    ],
)
def test_constants_and_tables_become_plain_values(java, kind, plain):
    assert translated(java, kind).plain == plain


def test_one_parameter_name_with_two_defaults_gives_two_parameters():
    java = 'return context.getValueAndCompute("k", 2) + context.getValueAndCompute("k", 1);'
    translation = translate(java, Setting("time"), parameters={"k": 1.0})
    assert translation.parameters == {"k (2)": 2, "k": 1}
    assert "'k (2)'" in translation.notes[0]


@pytest.mark.parametrize(
    ("java", "reason"),
    [
        ("double x = 0; while (x < 3) x++; return x;", "while"),
        ("return 1 +;", "line 1 is not valid Java"),
        ('Runtime.getRuntime().exec("ls"); return 1;', "Runtime.getRuntime()"),
        ('context.setValue("x", 1); return 1;', "setValue"),
        ("Double v = Tables.find(3); return v == null ? 1 : 2;", "Tables.find()"),
        ("double[] a = {1}; double[] b = a; b[0] = 2; return a[0];", "share an array"),
        ("int n = 5; for (int i = 0; i < n; i++) n--; return n;", "limit"),
        ("int i; for (i = 0; i < 3; i++) {} return i;", "'i'"),
        ("double s = 0; for (int i = 0; i < (int) group.getAge(); i++) s++; return s;", "differs by class"),
        ("int i = 0; double x = i++; return i;", "i++"),
        ("switch (group.getId()) { case null: return 1; } return 2;", "null"),
        ("return N.sumAll();", "numbers"),
        ("return 100000 * 100000;", "overflow"),
        ("if (group.getId() > 0) return 1;", "always return"),
        ("return " + "(" * 5000 + "1" + ")" * 5000 + ";", "nested too deeply"),
    ],
    ids=lambda value: value[:40],
)
def test_what_has_no_counterpart_is_kept_as_comments_and_stops_a_run(java, reason):
    translation = translated(java)
    assert reason in translation.failure
    assert f"# {java}" in translation.formula
    with pytest.raises(FormulaError, match="must be rewritten"):
        Evaluation({}.__getitem__, ()).value_of(parse(translation.formula))


def _combined(symbol, left, right):
    (first, a), (second, b) = left, right
    if symbol in "/%" and b == 0:
        return left
    whole = isinstance(a, int) and isinstance(b, int)
    value = {"+": a + b, "-": a - b, "*": a * b, "/": b and a / b, "%": b and math.fmod(a, b)}[symbol]
    return f"({first} {symbol} {second})", int(value) if whole else float(value)


LEAVES = [("step.getYear()", 2), ("month.getMonthNumber()", 3), ("7", 7), ("-2", -2), ("1", 1), ("2.5", 2.5)]
ARITHMETIC = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: (
        st.builds(_combined, st.sampled_from("+-*/%"), inner, inner)
        | inner.map(lambda each: (f"(- {each[0]})", -each[1]))
        | inner.map(lambda each: (f"((int) {each[0]})", int(each[1])))
    ),
    max_leaves=8,
)


@settings(max_examples=200)
@given(ARITHMETIC)
def test_any_arithmetic_keeps_javas_value(case):
    assert evaluated(f"return {case[0]};")[0, 0] == case[1]


def test_mangled_java_always_gives_a_valid_formula():
    chance = random.Random(1)
    cases = [(java, "class_zone") for java in (*SAME_FOR_ALL, *BY_CLASS, *BY_ZONE)]
    cases += [(java, "births") for java in BIRTHS] * 3
    tokens = {java: re.findall(r'"[^"]*"|[\w$]+(?:\.\d+)?|[-+*/=<>!&|]+|\S', java) for java, _ in cases}
    words = [*(token for each in tokens.values() for token in each), "/* é\f */", "// x\n", "null", '"\\0"']
    outcomes = set()
    for _ in range(1500):
        java, kind = chance.choice(cases)
        mangled = list(tokens[java])
        spot = chance.randrange(len(mangled))
        mangled[spot : spot + chance.randrange(2)] = chance.sample(words, chance.randrange(2))
        translation = translated(" ".join(mangled), kind)
        parse(translation.formula).check(VOCABULARIES[kind])
        outcomes.add(bool(translation.failure))
    assert outcomes == {True, False}
