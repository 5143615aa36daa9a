import gc

import numpy as np
import pandas as pd
import pytest

from simengine import registry, results
from simengine.experiments.observations import observed_rows
from simengine.formats.inputs import read_forcing, read_observed
from simengine.formats.isisfish import import_zip
from simengine.request import Design, Margin, RunRequest

MIXED = registry.model_named("mixed")
X, Y, Z = (f"/parameters/{name}" for name in "xyz")
OLDER = ["/populations/pop1/catchability/1", "/populations/pop1/catchability/2"]


def observed(document, table, by, years, factor=1.0, **options):
    result = registry.simulate(document, RunRequest(years=years))
    rows = results.tidy(result, factor * results.query(result, table, by))
    return [{"table": table, "rows": observed_rows(rows), **options}]


@pytest.mark.parametrize("start", [0, 1e-14, 1e-6, 50])
def test_known_catchabilities_come_back_from_any_start(two_stocks, conduct, start):
    lost = MIXED.with_values(two_stocks, dict.fromkeys(OLDER, start))
    outcome = conduct(
        lost, kind="calibration", years=2, fit=[{"path": "/populations/pop1/catchability/*"}],
        observed=observed(two_stocks, "catch_weight", ["year", "population", "class"], 2),
    )  # fmt: skip
    assert outcome.fit == pytest.approx(dict(zip(OLDER, [1.25e-6, 2.5e-6], strict=True)), rel=1e-6)
    first = outcome.tables["parameters"].iloc[0]  # no gear selects the first class
    assert (first.status, first.value) == ("no effect", 0)


def test_an_index_is_fitted_whatever_its_scale(two_stocks, conduct):
    path = "/fleets/fleet2/vessels"
    outcome = conduct(
        MIXED.with_values(two_stocks, {path: 7}), kind="calibration", years=3, fit=[{"path": path}],
        observed=observed(two_stocks, "biomass", ["year"], 3, factor=1e-7, index=True),
    )  # fmt: skip
    assert outcome.fit[path] == pytest.approx(50, rel=1e-5)


def one(value, **options):
    return {"table": "biomass", "rows": [{"value": value}], **options}


def test_parameters_that_only_act_together_are_named(pond, conduct):
    outcome = conduct(pond("x * y"), kind="calibration", fit=[{"path": "/parameters/*"}], observed=[one(6)])
    assert outcome.tables["parameters"]["status"].tolist() == [
        "not identified",
        "not identified",
        "no effect",
    ]
    assert outcome.fit[X] * outcome.fit[Y] == pytest.approx(6)
    assert f"The data cannot identify: {X}, {Y}." in outcome.notes


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize(("target", "end", "status"), [(9, 4, "at upper bound"), (1, 2, "at lower bound")])
def test_a_fit_stops_at_its_bound_and_says_so(pond, conduct, scale, target, end, status):
    fit = [{"path": X, "low": 2, "high": 4, "scale": scale}]
    row = conduct(pond("x"), kind="calibration", fit=fit, observed=[one(target)]).tables["parameters"].iloc[0]
    assert (row.value, row.status) == (pytest.approx(end, rel=1e-12), status)


def test_conflicting_observations_give_their_weighted_geometric_mean(pond, conduct):
    outcome = conduct(pond("x"), kind="calibration", fit=[{"path": X}], observed=[one(2, weight=2), one(16)])
    assert outcome.fit[X] == pytest.approx(4, rel=1e-4)


@pytest.fixture
def quick_collection():
    """Searching the libraries for garbage would take a third of a Biscay test's time."""
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.mark.usefixtures("quick_collection")
@pytest.mark.parametrize("stock", ["sole", "megrim", "anglerfish", "hake", "nephrops"])
def test_biscay_is_fitted_better_than_by_the_studys_draws(shared, conduct, stock):
    folder = shared / f"biscay/{stock}-2015"
    document = import_zip((folder / "simulation.zip").read_bytes()).document
    forcing = read_forcing((shared / "biscay/forcing-2015.csv").read_bytes())
    drawn = next(folder.glob("catch_*.csv"))
    name = next(population.name for population in document.populations if population.simulated)
    rows = observed_rows(read_observed((folder / "observed.csv").read_bytes()))
    outcome = conduct(
        document, kind="calibration", forcing=[row.given() for row in forcing],
        fit=[{"path": f"/populations/{name}/catchability/*"}], observed=[{"table": drawn.stem, "rows": rows}],
    )  # fmt: skip
    fit = outcome.tables["fit"]
    caught = fit["observed"].to_numpy() > 0
    ours = fit["error"].abs().to_numpy()[caught]
    draws = pd.read_csv(drawn).pivot(index="run", columns="class", values="value").to_numpy()
    theirs = np.abs(draws[:, caught] / fit["observed"].to_numpy()[caught] - 1)
    assert (fit["fitted"][~caught] == 0).all()
    assert ours[: -1 if stock == "nephrops" else None].max() < 1e-4
    assert ours.mean() < theirs.min(axis=0).mean()  # even with each class from its own best draw
    assert (ours**2).sum() < (theirs**2).sum(axis=1).min()
    if stock == "nephrops":
        # More of the largest class were landed than the model has, even if all are caught and no others.
        paths = tuple(outcome.tables["parameters"]["path"])
        design = Design(paths, 1e9 * np.eye(len(paths))[-1:])
        request = RunRequest(forcing=forcing, design=design, margins=[Margin("catch_number")])
        most = float(results.query(registry.simulate(document, request), "catch_number"))
        assert 0.85 * most < fit["fitted"].iloc[-1] < most < fit["observed"].iloc[-1]
        assert "Out of reach, so left out of the fit: catch_number (class 57)." in outcome.notes
