"""The invented example: a status quo that could be true, and the effects of its four policies."""

from functools import cache

import numpy as np
import pytest

from fisheryapp.cli import main
from fisheryapp.maps.coastline import land_cells
from simengine import changes, documents, plausibility, results
from simengine.conditioning.equilibrium import own_reference_points
from simengine.conditioning.forecast import forecast
from simengine.examples import NAMES, example
from simengine.examples.southern_north_sea.stocks import STOCKS
from simengine.mixed.biology.stock_recruit import fitted
from simengine.registry import simulate
from simengine.request import RunRequest

FIRST, LAST = 0, -1


@cache
def fishery():
    return example("southern-north-sea")


@cache
def result(scenario):
    """With no noise."""
    quiet = changes.with_changes(fishery(), {"/populations/*/stock_recruitment/residual_noise": 0})
    return simulate(quiet, RunRequest(scenario))


def yearly(scenario, table, **where):
    kept = {name: labels if isinstance(labels, list) else [labels] for name, labels in where.items()}
    return results.query(result(scenario), table, ["year"], kept).values


def ratio(scenario, table, **where):
    return yearly(scenario, table, **where) / yearly("Status quo", table, **where)


def cells_of(zone):
    return next(each.cells for each in fishery().zones if each.name == zone)


def test_it_comes_first_says_that_it_is_invented_and_has_no_warning(capsys):
    assert NAMES[0] == "southern-north-sea"
    assert "invented" in fishery().name and "invented" in fishery().description
    assert documents.warnings(fishery()) == []
    assert main(["reproduce", "southern-north-sea"]) == 2
    assert "no published results" in capsys.readouterr().err


def test_its_land_is_the_real_coasts_and_nothing_lies_on_it():
    land = fishery().grid.land
    assert land == land_cells(fishery().grid)
    used = {cell for zone in fishery().zones for cell in zone.cells} | {port.cell for port in fishery().ports}
    assert used.isdisjoint(land)


@pytest.mark.parametrize("stock", STOCKS, ids=lambda stock: stock.name)
def test_the_status_quo_is_steady_and_overfished(stock):
    population = next(each for each in fishery().populations if each.name == stock.name)
    ssb, f = (
        yearly("Status quo", table, population=stock.name)
        for table in ("ssb_at_spawning", "fishing_mortality")
    )
    np.testing.assert_allclose(ssb, ssb[FIRST], rtol=0.06)
    np.testing.assert_allclose(f, f[LAST], rtol=0.1)
    points, fit = population.reference_points, fitted(population)
    assert ssb.min() / 1000 > points.blim_tonnes and f.min() > points.fmsy
    assert points.fmsy == pytest.approx(own_reference_points(fishery(), stock.name).fmsy, rel=0.15)
    assert fit.expected(ssb[FIRST]) == pytest.approx(stock.recruits, rel=0.01)
    assert fit.sd == pytest.approx(stock.recruitment_sd, rel=0.15)


def test_every_fleet_makes_a_modest_profit():
    for strategy in fishery().strategies:
        profit, revenue = (
            yearly("Status quo", table, strategy=strategy.name) for table in ("profit", "revenue")
        )
        assert (profit > 0.1 * revenue).all() and (profit < 0.3 * revenue).all(), strategy.name


@pytest.mark.parametrize("scenario", [each.name for each in fishery().scenarios])
def test_each_scenario_is_plausible(scenario):
    assert plausibility.judged(fishery(), RunRequest(scenario), result(scenario)) is None


def test_sole_build_up_in_the_wind_farm_and_the_netters_gain():
    assert ratio("Wind farm", "biomass", population="Sole", cell=cells_of("Wind farm"))[LAST] > 1.5
    assert ratio("Wind farm", "profit", strategy="Large beam trawlers")[FIRST] < 0.9
    assert ratio("Wind farm", "profit", strategy="Netters")[LAST] > 1.25
    assert ratio("Wind farm", "profit", strategy="Otter trawlers")[LAST] < 0.96


def test_the_nursery_closure_spares_young_plaice_and_costs_the_inshore_fleets():
    assert (ratio("Nursery closure", "discards_weight", population="Plaice") < 0.95).all()
    assert ratio("Nursery closure", "ssb_at_spawning", population="Plaice")[LAST] > 1.08
    for strategy in ("Small beam trawlers", "Netters"):
        assert ratio("Nursery closure", "profit", strategy=strategy)[LAST] < 0.8


def test_a_larger_mesh_loses_sole_at_first_and_gains_them_later():
    landings = ratio("Larger mesh", "landings_weight", population="Sole")
    assert landings[FIRST] < 0.8 and landings[LAST] > 1.15
    assert (ratio("Larger mesh", "discards_weight", population="Sole") < 0.5).all()


def test_cod_chokes_the_fleets_under_msy_quotas_and_then_every_stock_yields_more():
    assert (yearly("MSY quotas", "choke_stock", population="Cod", strategy="Large beam trawlers") == 1).all()
    assert not yearly("MSY quotas", "discards_weight").any()
    assert ratio("MSY quotas", "ssb_at_spawning", population="Cod")[LAST] > 2
    profit = ratio("MSY quotas", "profit")
    assert profit[FIRST] < 0.5 and profit[LAST] > 1.5
    for stock in STOCKS:
        assert ratio("MSY quotas", "landings_weight", population=stock.name)[LAST] > 1.1


def test_its_forecast_at_the_status_quos_f_is_its_own_run():
    f, catch = (
        yearly("Status quo", table, population="Sole")[1] for table in ("fishing_mortality", "catch_weight")
    )
    (row,) = forecast(fishery(), None, [f"f={f}"], "Sole").rows
    assert row.catch == pytest.approx(catch / 1000)
