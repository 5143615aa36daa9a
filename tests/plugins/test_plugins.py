"""The sample plug-in against closed forms, and fisheries whose plug-in is missing."""

import json
import os
import runpy
import subprocess
import sys
from pathlib import Path
from typing import Literal

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simengine import documents, plugins
from simengine.errors import InputError
from simengine.mixed.editing.renaming import rename
from simengine.registry import simulate
from simengine.request import Design
from tests.engine.fisheries import bay, pond, run, table, under
from tests.engine.test_closed_forms import M, baranov

SAMPLE = Path(__file__).parent / "sample/halieus_sample"
TRIP_LIMIT = {"kind": "sample.trip_limit", "kg_per_trip": 12}
DIE_OFF = {"kind": "sample.die_off", "struck": ["west"], "mortality": 1.2}
LOGISTIC = {"model": "sample.logistic", "name": "logistic", "harvest_rate": 0.25}
CATCH = 2 * baranov(1000 * np.exp(-(0.1 + M) * np.arange(12)), 0.1)  # kg in ten trips: 188, 167, ...


@pytest.fixture
def sample(registries):
    """Registered directly, as a notebook does."""
    for file in SAMPLE.glob("*.py"):
        runpy.run_path(str(file))


def test_a_trip_limit_lands_the_least_of_catch_and_limit(sample):
    data = under(pond(), TRIP_LIMIT)
    assert_allclose(table(data, "landings_weight", "month"), np.minimum(CATCH, 120))
    assert_allclose(table(data, "discards_weight", "month"), np.maximum(CATCH - 120, 0), atol=1e-12)


def test_a_plugins_numbers_have_paths(sample):
    design = Design(("/measures/m0/kg_per_trip",), np.array([[0.0], [15]]))
    landings = table(under(pond(), TRIP_LIMIT), "landings_weight", "run", "month", design=design)
    assert_allclose(landings, [np.minimum(CATCH, 0), np.minimum(CATCH, 150)])


def test_a_trip_limit_combines_with_the_other_measures(sample):
    tac = {"kind": "tac", "populations": ["cod"], "amount": 300, "unit": "kg", "timing": "within_month"}
    for measures in ((TRIP_LIMIT, tac), (tac, TRIP_LIMIT)):
        assert_allclose(
            table(under(pond(), *measures), "days_at_sea", "month")[:4], [10, 10, 5, 0], rtol=1e-7
        )
    assert table(under(pond(), TRIP_LIMIT, {"kind": "landing_obligation"}), "discards_weight") == 0
    # If all that is over the limit survives, only the 60 fish that are landed die of fishing.
    released = under(pond(natural_mortality=0), TRIP_LIMIT, {"kind": "discard_survival", "survival": 1})
    assert_allclose(table(released, "abundance", "month")[:3], [940, 880, 820])


@pytest.mark.parametrize("mixing", ["cell", "zone"])
def test_a_mortality_can_differ_by_zone_even_where_zones_overlap(sample, mixing):
    data = pond(zones=["all", "west"], initial_numbers={"all": 1000, "west": 1000}) | {"mixing": mixing}
    fishing = np.array([0.1, 0.1] if mixing == "cell" else [0.4, 0.2])
    natural = M + np.array([0, 0.1])
    data = under(data, DIE_OFF | {"last_month": 6})
    assert_allclose(table(data, "abundance", "zone"), 1000 * np.exp(-12 * (fishing + M) - np.array([0, 0.6])))
    deaths = 1000 * natural / (fishing + natural) * -np.expm1(-fishing - natural)
    assert_allclose(table(data, "natural_deaths", "month", "zone")[0], deaths)


def test_natural_deaths_and_catch_account_for_every_fish_lost(sample):
    data = under(bay(), DIE_OFF, {"kind": "closure", "zone": "box"})
    before, after, natural, caught = (
        table(data, name, "time", "population")
        for name in ("fishable_abundance", "abundance", "natural_deaths", "catch_number")
    )
    assert_allclose(natural + caught, before - after)
    assert_allclose(table(data, "natural_deaths", "cell").sum(), natural.sum())


def test_a_plugins_model_runs(sample):
    assert_allclose(table(LOGISTIC, "biomass", years=200), 5e5)


def test_a_plugins_fields_are_checked_and_follow_renames(sample):
    with pytest.raises(
        InputError, match="/measures/m0/kg_per_trip: This should be greater than or equal to 0"
    ):
        documents.validate(under(pond(), TRIP_LIMIT | {"kg_per_trip": -1}))
    assert rename(documents.validate(under(pond(), DIE_OFF)), "zones", "west", "bay").measures[0].struck == [
        "bay"
    ]


def test_mistakes_in_registering_are_refused(registries):
    class Undotted(plugins.Measure):
        kind: Literal["closure"]

    class Mine(plugins.Measure):
        kind: Literal["mine.mine"]

    class Misspelt(plugins.Rule):
        def landed_shares(self, stock):
            return 0

    with pytest.raises(InputError, match="like 'plugin.name'"):
        plugins.register_measure(Undotted)
    with pytest.raises(InputError, match="overrides none of Rule's hooks"):
        plugins.register_measure(Mine)(Misspelt)
    with pytest.raises(InputError, match="cannot name a new table"):
        plugins.register_table("biomass", plugins.TABLES["abundance"])


@pytest.mark.parametrize(
    ("data", "name"), [(under(pond(), TRIP_LIMIT), "sample.trip_limit"), (LOGISTIC, "sample.logistic")]
)
def test_without_its_plugin_a_fishery_opens_whole_and_refuses_to_run_by_name(data, name):
    if "measures" in data:
        data = data | {"scenarios": [{"name": "s", "overrides": {"/measures/m0/unstated": 1}}]}
    document = documents.validate(data)
    assert json.loads(documents.dumps(document)) == data | {"format_version": 1}
    message = f"'{name}' comes from the plug-in 'sample', which is not installed"
    assert message in documents.warnings(document)[0].message
    with pytest.raises(InputError, match=message):
        simulate(document)


def test_a_misspelt_kind_is_no_missing_plugin():
    with pytest.raises(InputError, match="Did you mean 'closure'"):
        run(under(pond(), {"kind": "closur", "zone": "all"}))


def test_an_installed_plugin_is_found_through_its_entry_points(sample_plugin, tmp_path):
    (file := tmp_path / "pond.json").write_text(json.dumps(under(pond(), TRIP_LIMIT, DIE_OFF)))
    command = [sys.executable, "-m", "fisheryapp.cli", "run", file, "--scenario", "managed", "--table"]
    environment = os.environ | {"PYTHONPATH": str(sample_plugin)}
    for name, expected in (
        ("landings_weight", np.minimum(CATCH, 120).sum()),
        ("natural_deaths", CATCH.sum() / 2 * M / 0.1),
    ):
        printed = subprocess.run(
            [*command, name], env=environment, capture_output=True, text=True, check=True
        ).stdout
        assert_allclose(float(printed.split()[1]), expected)
    without = subprocess.run([*command, "catch_weight"], capture_output=True, text=True)
    assert without.returncode == 2 and "plug-in 'sample'" in without.stderr
