"""The formula language: what it computes, and that it can neither reach Python nor run without end."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from simengine.formula import Evaluation, FormulaError, Vocabulary, parse

VALUES = {"x": np.arange(5.0), "zone": np.array(["a", "b", "ab", "c", "a"])}
VOCABULARY = Vocabulary(values=dict.fromkeys(VALUES, ""))


def evaluate(source, values=VALUES):
    formula = parse(source)
    formula.check(VOCABULARY)
    return (Evaluation(values.__getitem__, (5,)).value_of(formula) + np.zeros(5))[0]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("2 * x + 1  # a comment", [1, 3, 5, 7, 9]),
        ("-x ** 2 / 2", [0, -0.5, -2, -4.5, -8]),
        ("x // 2 + x % 2 * 10", [0, 10, 1, 11, 2]),
        ("1 < x <= 3", [0, 0, 1, 1, 0]),
        ("x == 0 or not x < 4", [1, 0, 0, 0, 1]),
        ("1 / x if x else 7", [7, 1, 1 / 2, 1 / 3, 1 / 4]),
        ("if x < 1:\n  return 5\nelif x < 3:\n  y = 6\nelse:\n  y = 7\nreturn y", [5, 6, 6, 7, 7]),
        ("[10, 20][x] if x < 2 else 0", [10, 20, 0, 0, 0]),
        ("x < 2 and [0, 1][x] > 0", [0, 1, 0, 0, 0]),
        ("[[1, 2], [3, 4]][x % 2][x > 2]", [1, 3, 1, 4, 2]),
        ("a = [0, 0]\nif x > 2:\n  a[x - 3] = x\na[0] * 10 + a[1]", [0, 0, 0, 30, 4]),
        (
            "t = 0\nfor i in range(9):\n  if i == 1:\n    continue\n  if i > x:\n    break\n  t += i\nt",
            [0, 0, 2, 5, 9],
        ),
        ("for i in range(1, 9, 2):\n  if i >= x:\n    return i\n", [1, 1, 3, 3, 5]),
        ("sum(i * j for i in range(5) if i <= x for j in [1, 2])", [0, 3, 9, 18, 30]),
        ("sum(1 for i in range(3)) + sum([x, 1]) + len([1, 2])", [6, 7, 8, 9, 10]),
        ('index_of(["b", "a"], zone)', [1, 0, -1, -1, 1]),
        ('zone in ["c", "ab"]', [0, 0, 1, 1, 0]),
        ('contains(zone, "b") + starts_with(zone, "a")', [1, 1, 2, 0, 1]),
        ("min(x, 3, 9) + max(x, 1) + clip(x, 1, 2)", [2, 3, 6, 8, 9]),
        ("von_bertalanffy(x, 10, log(2))", [0, 5, 7.5, 8.75, 9.375]),
        ("beverton_holt(x, 10, 1)", [0, 5, 20 / 3, 7.5, 8]),
        ("ricker(x, 2, log(2))", [0, 1, 1, 0.75, 0.5]),
        ("hockey_stick(x, 10, 2)", [0, 5, 10, 10, 10]),
        ("logistic(x, 2, 2)", [0.1, 0.25, 0.5, 0.75, 0.9]),
        ("bell(x, 2, 1)", np.exp([-2, -0.5, 0, -0.5, -2])),
    ],
)
def test_values(source, expected):
    assert_allclose(evaluate(source), expected)


@pytest.mark.parametrize(
    "source",
    [
        "import os",
        "__import__('os')",
        "x.__class__",
        "().__class__.__bases__",
        "open('file')",
        "eval('1')",
        "getattr(x, 'shape')",
        "exp",
        "f = exp\nf(1)",
        "(lambda: 1)()",
        "f'{x}'",
        "[i for i in [1]]",
        "{1: 2}",
        "def f(): pass",
        "class A: pass",
        "with x: pass",
        "(y := 1)",
        "x[0:1]",
        "x[0]",
        "x[0] = 1\nx",
        "exp(x, x)",
        "exp(*[x])",
        "exp(x, out=x)",
        "'%s' % x",
        "del x",
        "yield 1",
        "b'a'",
        "1j",
        "__builtins__",
    ],
)
def test_a_formula_cannot_reach_python(source):
    with pytest.raises(FormulaError):
        evaluate(source)
    assert VALUES["x"].tolist() == [0, 1, 2, 3, 4]


def test_assigning_to_a_models_value_leaves_the_model_alone():
    assert_allclose(evaluate("x += 1\nx"), [1, 2, 3, 4, 5])
    assert VALUES["x"].tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    "source",
    [
        "while 1:\n  pass",
        "for i in range(1e15):\n  pass\n1",
        "a = range(999)\nfor i in a:\n  for j in a:\n    for k in a:\n      pass\n1",
        "a = range(999)\nsum(1 for i in a for j in a for k in a)",
        "a = [1]\nfor i in range(99):\n  a = [a, a]\n1",
        "a = 'a'\nfor i in range(99):\n  a += a\n1",
        "[1] * 10 ** 9",
        "9" * 400,
        "(" * 5000 + "1" + ")" * 5000,
        "1" + "+1" * 40_000,
        "-" * 90_000 + "1",
        "#" * 200_000,
    ],
    ids=range(12),
)
def test_a_formula_cannot_work_or_grow_without_end(source):
    with pytest.raises(FormulaError):
        evaluate(source)


def test_a_huge_power_is_a_float_and_not_an_endless_integer():
    assert math.isinf(evaluate("9 ** 9 ** 9 ** 9")[0])


def test_the_deepest_formulas_allowed_still_evaluate():
    assert evaluate("1" + "+1" * 190)[0] == 191
    chain = "if x == 0:\n  return 0\n" + "".join(f"elif x == {n}:\n  return {n}\n" for n in range(1, 190))
    assert_allclose(evaluate(chain), VALUES["x"])


ATOMS = st.sampled_from(["x", "y", "zone", "0", "1", "2.5", "'a'", "[1, 2, 3]", "[]", "True", "pi"])
EXPRESSIONS = st.recursive(
    ATOMS,
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            [
                *(f"({{0}} {sign} {{1}})" for sign in ("+", "/", "**", "%", "<", "==", "and", "or", "in")),
                *(
                    "({0} if {1} else {2})",
                    "{0}[{1}]",
                    "[{0}, {1}]",
                    "(not {0})",
                    "(-{0})",
                    "sum({0})",
                    "len({0})",
                ),
                *("range({0})", "min({0}, {1})", "index_of({0}, {1})", "contains({0}, {1})"),
                "sum({0} for y in {1} if {2})",
            ]
        ),
        inner,
        inner,
        inner,
    ),
    max_leaves=8,
)
PROGRAMS = st.builds(
    str.format,
    st.sampled_from(
        [
            "y = 1\n{0}",
            "y = {0}\nif {1}:\n  y = {2}\ny",
            "y = 0\nfor i in {0}:\n  if {1}:\n    break\n  y += {2}\ny",
        ]
    ),
    EXPRESSIONS,
    EXPRESSIONS,
    EXPRESSIONS,
)


@settings(max_examples=600)
@given(PROGRAMS)
def test_any_program_gives_a_clear_error_or_what_it_gives_element_by_element(source):
    try:
        together = evaluate(source)
    except FormulaError:
        return
    alone = [
        evaluate(source, {name: array[[index]] for name, array in VALUES.items()})[0] for index in range(5)
    ]
    assert_allclose(together, alone)
