"""The papers' examples."""

from functools import cache

import pytest
from numpy.testing import assert_allclose

from fisheryapp.cli import main
from simengine import documents
from simengine.examples import NAMES, example
from simengine.mixed.indicators import final_over_initial, with_over_without
from simengine.registry import simulate
from simengine.request import Margin, RunRequest

TABLES = ("biomass", "catch_weight")
# From an independent implementation of the same layout: F/I then w/wo, each for B1, C1, B2 and C2.
RATIOS_2005 = {
    "none": [0.57, 0.40, 0.05, 0.04, 1, 1, 1, 1],
    "zg3-2": [0.74, 0.51, 0.05, 0.04, 1.39, 1.25, 0.98, 0.98],
    "zg3-3": [0.92, 0.63, 0.05, 0.04, 1.87, 1.52, 0.96, 0.96],
    "zg3-4": [1.34, 0.91, 0.05, 0.04, 3.08, 2.07, 0.93, 0.94],
    "zg3-5": [2.92, 1.91, 0.05, 0.03, 8.62, 3.50, 0.88, 0.88],
    "zg3-3-permanent": [0.97, 0.73, 0.05, 0.04, 2.09, 1.55, 0.91, 0.91],
    "zg2": [0.57, 0.40, 0.05, 0.04, 1.00, 1.00, 1.00, 1.00],
    "zg1": [0.65, 0.42, 0.06, 0.04, 1.14, 1.14, 1.08, 1.08],
    "tac-210": [0.31, 0.19, 9.17, 8.15, 0.42, 0.58, 1330, 33.3],
    "tac-210-zg3-4": [0.76, 0.46, 8.81, 8.14, 1.36, 1.32, 1260, 32.8],
}


@cache
def result_2005(scenario):
    margins = [Margin(table, ("population",)) for table in TABLES]
    return simulate(example("mixed-2005"), RunRequest(scenario, margins=margins))


@pytest.mark.parametrize("scenario", RATIOS_2005)
def test_the_2005_example_gives_the_reference_ratios_to_their_last_digit(scenario):
    result, baseline = result_2005(scenario), result_2005("none")
    ratios = [final_over_initial(result, name)[stock] for stock in (0, 1) for name in TABLES]
    ratios += [with_over_without(result, baseline, name)[stock] for stock in (0, 1) for name in TABLES]
    assert_allclose(ratios, RATIOS_2005[scenario], rtol=1e-3, atol=0.005)


@pytest.mark.parametrize(("name", "headline"), [("mixed-2005", "13 of 20"), ("mixed-2004", "8 of 8")])
def test_reproduce_prints_each_outcome_with_its_verdict(name, headline, capsys):
    assert main(["reproduce", name]) == 0
    printed = capsys.readouterr().out
    assert f"{name}: {headline} published results reproduced" in printed
    assert ("not reproduced: " in printed) == (name == "mixed-2005")


def test_reproduce_refuses_an_unknown_example(capsys):
    assert main(["reproduce", "mixed-205"]) == 2
    assert "Did you mean 'mixed-2005'" in capsys.readouterr().err


@pytest.mark.parametrize("name", NAMES)
def test_an_example_survives_being_written_and_read(name):
    assert documents.loads(documents.dumps(example(name))).given() == example(name).given()
