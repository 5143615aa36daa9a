"""A fishery built from assessments says what they say."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simengine import documents, plausibility
from simengine.conditioning.advice_rules import OURS
from simengine.conditioning.build import build_fishery
from simengine.conditioning.populations import RECRUITMENT_RULES, starting_years
from simengine.errors import InputError
from simengine.request import RunRequest
from tests.conditioning.stocks import NORTH_SEA, built, invented, published, yearly

TOTALS = ("ssb_at_spawning", "landings_weight", "discards_weight")


@pytest.mark.parametrize(
    ("code", "mean_f", "tonnes"),
    [
        ("PLE", 0.1242, [1_024_688.5, 88_558.7, 47_173.0]),
        ("POK", 0.3341, [210_704.0, 80_751.5, 4_477.9]),
        ("WIT", 0.2740, [3_953.4, 2_692.8, 379.4]),
        ("COD", 0.3845, [151_122.3]),
    ],
)
def test_2015_is_as_published_to_the_last_digit(shared, code, mean_f, tonnes):
    f, *totals = yearly(built(shared, code, 2015).document, ["fishing_mortality", *TOTALS], 1)
    assert round(f[0], 4) == mean_f
    assert [round(total[0] / 1000, 1) for total in totals][: len(tonnes)] == tonnes


def cohort_equations(file, years):
    """[year, SSB or landings or discards] in kg, from the FLR file with none of our readers."""
    data = pd.read_csv(file)
    data = data[pd.to_numeric(data["age"], errors="coerce").notna()].astype({"age": int})
    slots = data.pivot(index=["year", "slot"], columns="age", values="data")
    numbers, totals = None, []
    for year in years:
        given = {slot: row.to_numpy() for slot, row in slots.loc[year].iterrows()}
        numbers = given["stock.n"] if numbers is None else np.r_[given["stock.n"][0], numbers]
        f, m = given["harvest"], given["m"]
        spawners = numbers * np.exp(-f * given["harvest.spwn"] - m * given["m.spwn"]) * given["mat"]
        caught = numbers * f / (f + m) * (1 - np.exp(-f - m))
        landed = caught * given["landings.n"] / (given["landings.n"] + given["discards.n"])
        weights = given["stock.wt"], given["landings.wt"], given["discards.wt"]
        totals.append(
            [1000 * n @ w for n, w in zip((spawners, landed, caught - landed), weights, strict=True)]
        )
        survivors = numbers * np.exp(-f - m)
        numbers = np.r_[survivors[:-2], survivors[-2:].sum()]
    return np.array(totals)


@pytest.mark.parametrize(("code", "drift"), [("PLE", 0.196), ("POK", 0.144), ("WIT", -0.038)])
def test_ten_years_of_hindcast_follow_the_cohort_equations(shared, code, drift):
    fishery = built(shared, code, 2010).document
    ours = np.transpose(yearly(fishery, TOTALS, 10, "hindcast"))
    expected = cohort_equations(shared / "north-sea" / NORTH_SEA[code][0], range(2010, 2020))
    np.testing.assert_allclose(ours, expected, rtol=1e-9)
    ssb = next(each for each in fishery.observations if each.table == "ssb_at_spawning")
    assert round(ours[-1, 0] / ssb.values[ssb.years.index(2019)] - 1, 3) == drift


def test_cods_hindcast_has_each_years_f_at_age_and_keeps_the_last(shared):
    (f,) = yearly(built(shared, "COD", 2010).document, ["fishing_mortality"], 8, "hindcast", ["class"])
    expected = pd.read_csv(shared / "north-sea/cod/fatage.csv", index_col=0).loc[
        [*range(2010, 2016), 2015, 2015]
    ]
    np.testing.assert_allclose(f, expected, rtol=1e-9)


@pytest.mark.parametrize(("code", "year"), [("PLE", 2015), ("WIT", 1995), ("COD", 2015), ("TUR", 2018)])
def test_a_built_fishery_is_plausible_and_warns_only_of_its_price(shared, code, year):
    fishery = built(shared, code, year).document
    assert [each.place for each in documents.warnings(fishery)] == [f"/populations/{code}/price"]
    assert plausibility.tried(fishery, RunRequest()) is None
    assert documents.loads(documents.dumps(fishery)) == fishery


def test_observations_are_the_published_series_and_no_forecasts_assumptions(shared):
    cod = {each.table: each for each in built(shared, "COD", 2015).document.observations}
    summary = pd.read_csv(shared / "north-sea/cod/summary.csv", index_col=0)
    for table, column in (("ssb_at_spawning", "SSB"), ("catch_weight", "Removals"), ("recruits", "Rec")):
        np.testing.assert_allclose(cod[table].values, 1000 * summary.loc[cod[table].years, column], rtol=1e-4)
    assert cod["fishing_mortality"].years == list(range(1963, 2016))
    assert "discards_weight" not in cod
    assert max(each.years[-1] for each in built(shared, "TUR", 2018).document.observations) == 2018


def test_the_files_reference_points_are_kept_and_ours_are_labelled(shared):
    turbot, cod = built(shared, "TUR", 2018), built(shared, "COD", 2015)
    assert turbot.document.populations[0].reference_points.blim_tonnes == pytest.approx(2974.077)
    assert OURS not in documents.dumps(turbot.document)
    rules = [each for each in cod.document.scenarios if each.measures]
    assert len(rules) == 3
    assert all(
        OURS in each.description for each in (*rules, *cod.document.measures, *cod.document.populations)
    )
    assert any(OURS in note for note in cod.notes)


def test_only_the_missing_reference_points_are_ours():
    fishery = build_fishery({"dab": invented(points={"blim": 5e5, "fmsy": 0.25})}, 2020).document
    expected = {"blim_tonnes": 500, "bpa_tonnes": 700, "msy_btrigger_tonnes": 700, "fmsy": 0.25}
    assert fishery.populations[0].reference_points.given() == expected


def test_stocks_built_together_keep_their_own_f_under_their_own_rules():
    stocks = {
        "a/b": invented(points={"blim": 1e3, "fmsy": 0.1}),
        "sole": invented(ages=(0, 1, 2), points={"blim": 1e3, "fmsy": 0.5}),
    }
    fishery = build_fishery(stocks, 2020).document
    for code, fmsy in (("a/b", 0.1), ("sole", 0.5)):
        (f,) = yearly(fishery, ["fishing_mortality"], 2, "ICES rule", population=code)
        assert f == pytest.approx(fmsy, rel=1e-4)


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.integers(0, 3), st.integers(2, 6), st.booleans())
def test_a_hindcast_gives_back_any_assessment_that_has_no_process_error(seed, first_age, ages, plus_group):
    random, years = np.random.default_rng(seed), range(2000, 2005)
    f, m, weights, landed = random.uniform(0.05, 1, (4, len(years), ages))
    f[0, 0] = 0  # an age that is fished only later
    numbers = random.uniform(1e5, 1e6, f.shape)
    for row in range(1, len(years)):
        survivors = numbers[row - 1] * np.exp(-f[row - 1] - m[row - 1])
        numbers[row, 1:] = survivors[:-1]
        numbers[row, -1] += survivors[-1] * plus_group
    stock = invented(
        years,
        range(first_age, first_age + ages),
        plus_group,
        stock_numbers=numbers,
        fishing_mortality=f,
        natural_mortality=m,
        stock_weights=weights,
        catch_weights=landed * 1.2 * weights + (1 - landed) * 0.7 * weights,
        landings_weights=1.2 * weights,
        landed_fraction=landed,
        catch_numbers=numbers * f / (f + m) * (1 - np.exp(-f - m)),
        f_before_spawning=0.3,
        m_before_spawning=0.4,
    )
    fishery = build_fishery({"x": stock}, 2000).document
    observed = {each.table: each.values for each in fishery.observations}
    assert len(observed) == 6
    for table, ours in zip(observed, yearly(fishery, list(observed), 5, "hindcast"), strict=True):
        np.testing.assert_allclose(ours, observed[table], rtol=1e-9, err_msg=table)


def test_a_forecast_tables_later_years_are_the_status_quo():
    numbers = np.array([[1e6, 1e6], [3e6, np.nan], [2e6, np.nan]])
    stock = invented(
        (2020, 2021, 2022), (1, 2), stock_numbers=numbers, fishing_mortality=[[0.3], [0.1], [0.2]]
    )
    fishery = build_fishery({"x": stock}, 2020).document
    f, recruits = yearly(fishery, ["fishing_mortality", "recruits"], 4)
    assert f == pytest.approx([0.3, 0.1, 0.2, 0.2])
    assert recruits == pytest.approx([1e6, 3e6, 2e6, 6e18 ** (1 / 3)])
    assert starting_years(stock) == [2020]
    assert "hindcast" not in [each.name for each in fishery.scenarios]


@pytest.mark.parametrize("rule", RECRUITMENT_RULES)
def test_each_rule_of_recruitment_can_be_chosen(shared, rule):
    made = build_fishery({"POK": published(shared, "POK")}, 2015, recruitment=rule)
    past = made.document.populations[0].stock_recruitment
    assert (past.rule, past.years) == (rule, list(range(1995, 2021)))
    assert past.residual_noise == any("scattered" in note for note in made.notes)


def test_few_years_give_a_mean_with_no_noise_and_no_curve():
    made = build_fishery({"x": invented((2019, 2020))}, 2020)
    past = made.document.populations[0].stock_recruitment
    assert (past.rule, past.residual_noise) == ("mean", False)
    assert any("risk is understated" in note for note in made.notes)
    with pytest.raises(InputError, match="needs at least 5 years .* x has 1"):
        build_fishery({"x": invented((2019, 2020))}, 2020, recruitment="ricker")


def test_an_unfished_stock_is_built_without_rules():
    made = build_fishery({"x": invented(fishing_mortality=0)}, 2020)
    assert not made.document.measures
    assert any("no ready harvest rule" in note for note in made.notes)
