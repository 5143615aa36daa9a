"""The North Sea in 2015, from its published assessments, landings and effort, through the engine."""

import numpy as np
import pandas as pd
import pytest

import halieus
from simengine import documents
from simengine.conditioning.landings import build_from_landings, read_tables
from simengine.formats.gis import ices_codes
from tests.conditioning.stocks import published, yearly

# Tonnes in the table, as north-sea/README.md gives them.
IN_TABLE = {"PLE": 32_736, "POK": 21_970, "WIT": 429, "COD": 13_438}
FILES = ("landings-2015.csv", "effort-2015.csv")

pytestmark = pytest.mark.filterwarnings("ignore::halieus.HalieusWarning")


@pytest.fixture(scope="module")
def built(shared):
    tables = read_tables(*((name, (shared / "north-sea" / name).read_bytes()) for name in FILES))
    return build_from_landings({code: published(shared, code) for code in IN_TABLE}, 2015, tables)


@pytest.fixture(scope="module")
def table(shared):
    rows = pd.read_csv(shared / "north-sea" / FILES[0], keep_default_na=False)
    return rows[rows["species"].isin(list(IN_TABLE))].rename(columns={"totwghtlandg": "tonnes"})


@pytest.fixture(scope="module")
def result(built):
    return halieus.load(built.document).run(years=1)


def landed(result, *by):
    rows = result.table("landings_weight", by=[*by, "month"])
    return rows.assign(quarter=(rows["month"] + 2) // 3, tonnes=rows["value"] / 1000)


def test_each_stock_has_its_assessments_f_at_age(built, shared):
    for code in IN_TABLE:
        expected = published(shared, code).in_year("fishing_mortality", 2015)
        (rates,) = yearly(built.document, ["fishing_mortality"], 1, by=["class"], population=code)
        assert rates[0, : len(expected)] == pytest.approx(expected, rel=1e-4)


def test_landings_are_in_their_rectangles_and_quarters(built, table, result):
    rows = landed(result, "population", "cell")
    names = {cell: ices_codes(built.document.grid, [cell])[0] for cell in built.document.zones[0].cells}
    simulated = rows.groupby(["population", "quarter", rows["cell"].map(names)])["tonnes"].sum()
    observed = table.groupby(["species", "quarter", "icesname"])["tonnes"].sum()
    for code, tonnes in IN_TABLE.items():
        assert simulated[code].sum() == pytest.approx(tonnes, abs=1)
        gaps = simulated[code].rename_axis(observed[code].index.names).sub(observed[code], fill_value=0)
        assert gaps.abs().sum() / 2 / tonnes < 1e-3


def test_each_metier_lands_what_it_did_in_each_quarter(built, table, result):
    simulated = landed(result, "metier", "population").groupby(["metier", "population", "quarter"])["tonnes"]
    names = table["metier"] + " (" + table["fishing_tech"] + " " + table["vessel_length"] + ")"
    observed = table.groupby([names, "species", "quarter"])["tonnes"].sum()
    both = pd.concat({"simulated": simulated.sum(), "observed": observed}, axis=1).dropna()
    assert both["observed"].sum() > 0.9 * sum(IN_TABLE.values())
    assert both["simulated"].values == pytest.approx(both["observed"].values, rel=1e-3, abs=1e-3)
    assert built.report.fit.worst_metier_error < 1e-3
    assert built.report.fit.misplaced_by_metier_and_stock < 0.055


def test_the_fishery_can_be_believed(built, result):
    assert [each for each in documents.warnings(built.document) if not each.place.endswith("/price")] == []
    assert not result.implausible
    assert all(1 <= fleet.vessels <= 200 for fleet in built.document.fleets)
    assert (
        max(
            weight
            for stock in built.document.populations
            for each in stock.habitat
            for weight in each.weights
        )
        < 10
    )
    assert built.report.left_out[0].items["HAD"] == pytest.approx(14_180, abs=1)


def test_the_hindcast_has_each_years_f(built, shared):
    (rates,) = yearly(built.document, ["fishing_mortality"], 5, "hindcast", ["class"], "PLE")
    expected = np.array([published(shared, "PLE").in_year("fishing_mortality", 2015 + n) for n in range(5)])
    assert rates[:, : expected.shape[1]] == pytest.approx(expected, rel=0.01)
