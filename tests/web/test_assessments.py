"""Building from assessments, hindcasts, observations and advice, in the API and on their pages."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fisheryapp.compare.models import Comparison
from fisheryapp.experiments.models import Experiment
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.fisheries.models import Fishery
from simengine.examples import example
from tests.silverling import write_silverling


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return {path.name: path.read_bytes() for path in write_silverling(tmp_path_factory.mktemp("stock"))}


def send(api, route, stocks, **options):
    body = {name: json.dumps(each) if isinstance(each, dict) else each for name, each in options.items()}
    for name, contents in stocks.items():
        body[f"stock.{name}"] = [SimpleUploadedFile(*each) for each in contents.items()]
    return api.post(f"/api/v1/assessments/{route}/", body, format="multipart")


def build(api, stocks, **options):
    response = send(api, "build", stocks, **options)
    assert response.status_code == 201, response.json()
    return Fishery.objects.get(pk=response.json()["fishery"]["id"])


def zipped(contents):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def frame(content):
    return pd.read_csv(io.BytesIO(content), index_col=0)


@pytest.fixture
def built(api, files):
    return build(api, {"SIL": files})


def at(fishery, route):
    return f"/api/v1/fisheries/{fishery.pk}/{route}/"


def test_a_check_stores_nothing_and_offers_ten_years_of_hindcast(api, files):
    found = send(api, "check", {"SIL": files}).json()
    assert (found["ready"], found["year"], found["years"]) == (True, 2015, list(range(2000, 2025)))
    units = {each["key"]: (each["units"], each["units_from"]) for each in found["stocks"][0]["findings"]}
    assert units["natage.csv"] == ("thousands", "assumed")
    assert any("hockey-stick" in note for note in found["notes"]) and not Fishery.objects.exists()


def test_a_missing_quantity_is_named_and_a_correction_mends_it(api, files):
    odd = {name.replace("natmort", "deaths2"): content for name, content in files.items()}
    found = send(api, "check", {"SIL": odd}).json()
    assert not found["ready"] and "natural mortality" in found["stocks"][0]["errors"][0]["message"]
    assert "SIL: No file gives the natural mortality" in send(api, "build", {"SIL": odd}).json()["detail"]
    corrections = {"SIL": {"tables": {"deaths2.csv": {"quantity": "natural_mortality"}}}}
    fishery = build(api, {"SIL": odd}, corrections=corrections, names={"SIL": 'Silver "ling"'}, year=2020)
    (stock,) = fishery.document().populations
    assert (stock.name, stock.natural_mortality) == ('Silver "ling"', [0.2] * 8)


def test_stocks_in_one_zip_are_told_apart(api, files):
    doubled = files | {"natage.csv": (2 * frame(files["natage.csv"])).to_csv().encode()}
    both = {
        f"{folder}/{name}": each[name] for folder, each in (("a", files), ("b", doubled)) for name in files
    }
    first, second = send(api, "check", {"all": {"all.zip": zipped(both)}}).json()["stocks"][0]["parts"]
    assert (first["name"], second["name"]) == ("a", "b")
    assert first["ignore"] == [f"all.zip/b/{name}" for name in files]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"year": 1990}, "has nothing for 1990"),
        ({"yaer": 2015}, "Did you mean 'year'?"),
        ({"corrections": "[1]"}, "Give a JSON object"),
        ({"corrections": "{"}, "valid JSON"),
        ({"corrections": {"SLI": {}}}, "There is no stock 'SLI'"),
        ({"names": {"SIL": "B"}}, "Two stocks are called 'B'"),
    ],
)
def test_a_bad_request_builds_nothing(api, files, options, words):
    response = send(api, "build", {"SIL": files, "B": files}, **options)
    assert response.status_code == 400 and words in response.json()["detail"]
    assert not Fishery.objects.exists()


def test_the_hindcast_follows_the_cohort_equation_and_shows_the_drift(api, built, files):
    assert baseline_name(built) == "Status quo"
    assessed, f, weight, maturity = (
        frame(files[f"{name}.csv"]).loc[2015:].to_numpy()
        for name in ("natage", "fatage", "wstock", "maturity")
    )
    numbers = assessed.copy()
    for year in range(1, 10):
        left = numbers[year - 1] * np.exp(-f[year - 1] - 0.2)
        numbers[year, 1:] = [*left[:-2], left[-2:].sum()]
    ours, theirs = ((each * weight * maturity).sum(axis=1) for each in (numbers, assessed))
    series = {each["table"]: each for each in api.get(at(built, "hindcast")).json()["series"]}
    ssb, errors = series["ssb_at_spawning"], ours / theirs - 1
    assert ssb["simulated"][:15] == [None] * 15 and ssb["simulated"][15:] == pytest.approx(ours, rel=1e-6)
    assert ssb["misfit"]["typical"] == pytest.approx(np.abs(errors).mean(), rel=1e-4)
    assert ssb["misfit"]["drift"] == pytest.approx(
        np.cov(range(10), errors)[0, 1] / np.var(range(10), ddof=1), rel=1e-3
    )
    assert (
        f"in 2024 it is {100 * abs(errors[-1]):.1f}% {'above' if errors[-1] > 0 else 'below'}"
        in ssb["verdict"]
    )
    assert [table for table, each in series.items() if each["is_input"]] == ["fishing_mortality", "recruits"]
    api.post(at(built, "calibrate"), {"fit": ["/populations/SIL/natural_mortality/1"]})
    fitted = [each["table"] for each in Experiment.objects.get().spec["observed"]]
    assert fitted == ["ssb_at_spawning", "catch_weight"]


def test_north_sea_stocks_drift_as_their_cohort_equations_do(api, shared):
    names = ("plaice", "saithe", "witch")
    stocks = {name: {f"{name}.csv": (shared / f"north-sea/{name}.csv").read_bytes()} for name in names}
    series = api.get(at(build(api, stocks, year=2010), "hindcast")).json()["series"]
    errors = [each["errors"][each["years"].index(2019)] for each in series if each["title"] == "SSB"]
    assert errors == pytest.approx([0.196, 0.144, -0.038], abs=5e-4)


def test_catch_includes_outside_fishing_and_a_calibration_takes_it_off(api, ann, files):
    fishery = build(api, {"SIL": files}, year=2024)
    halved = {
        "catchability": [each / 2 for each in fishery.document().populations[0].catchability],
        "other_fishing_mortality": (frame(files["fatage.csv"]).loc[2024] / 2).tolist(),
    }
    editing.save_entity(fishery, "populations", halved, ann, "SIL", partial=True)
    catch = next(
        each for each in api.get(at(fishery, "hindcast")).json()["series"] if each["title"] == "Catch"
    )
    observed = frame(files["summary.csv"])["Catch"][2024]
    assert (catch["simulated"][-1], catch["outside"][-1]) == pytest.approx((observed, observed / 2), rel=1e-3)
    body = {"fit": ["/fleets/SIL fleet/technical_efficiency"], "tables": ["catch_weight"]}
    assert api.post(at(fishery, "calibrate"), body).status_code == 201
    (series,) = Experiment.objects.get().spec["observed"]
    assert series["rows"] == [{"at": {"year": 1}, "value": pytest.approx(1000 * observed / 2, rel=1e-3)}]
    assert (
        "Did you mean 'catch_weight'"
        in api.post(at(fishery, "calibrate"), body | {"tables": ["catch weight"]}).json()["detail"]
    )


@pytest.mark.parametrize(
    "given",
    [
        {"text": "Year;Catch (t)\n1;1,5\n2;2,5\n3;NA", "population": "pop1"},
        {"text": "1 1500\n2 2500", "population": "POP1", "table": "catch_weight", "weight_units": "kg"},
        {"text": "A title\n\nyear\tpop1\n2\t2.5\n1\t1.5", "table": "catch_weight", "weight_units": "tonnes"},
        {"text": "stock,year,catch_weight_kg,remark\npop1,1,1500,a\npop1,2,2500,b"},
    ],
)
def test_observations_read_alike_in_every_layout(api, fishery, given):
    (series,) = api.post(at(fishery, "observations"), given).json()["results"]
    assert [series[key] for key in ("population", "table", "years", "values")] == [
        "pop1",
        "catch_weight",
        [1, 2],
        [1500, 2500],
    ]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"text": "year,SSB\n1,5"}, "Say which units 'SSB' is in"),
        ({"text": "year,recruits\n1,5", "weight_units": "kg"}, "Say which units 'recruits' is in"),
        ({"text": "year,SSB (t)\n1,5", "weight_units": "kg"}, "The heading says tonnes, but you chose kg"),
        ({"text": "year,F\n2015,0.5"}, "say in which of them"),
        ({"text": "year,F\n1,0.5\n1,0.6"}, "line 3: Mean F of pop1 is given twice"),
        ({"text": "year,age,F\n1,2,0.5"}, "yearly totals"),
        ({"text": "year,F\n1,-9"}, "Write NA"),
        ({"text": "year,F\nlast,1"}, "'last' is not a year"),
        ({"text": "year,stock,F\n1,pop3,1"}, "There is no population 'pop3'"),
        ({"text": "1,5"}, "Say what was observed"),
        ({}, "as text or as a file"),
    ],
)
def test_observations_in_doubt_are_refused(api, fishery, given, words):
    response = api.post(at(fishery, "observations"), {"population": "pop1"} | given)
    assert response.status_code == 400 and words in response.json()["detail"]
    assert Fishery.objects.get().version == 1


def test_observations_join_by_year_are_doubted_in_wrong_units_and_can_be_removed(api, fishery):
    address = at(fishery, "observations")
    api.post(address, {"text": "year,SSB (kg)\n2015,1\n2016,2", "population": "pop1", "start_year": 2015})
    added = api.post(address, {"text": "year,SSB (kg),F\n2016,3,0.2", "population": "pop1"}).json()["results"]
    assert [each["values"] for each in added] == [[1, 3], [0.2]]
    assert (
        "SSB of pop1: the run and the observations differ"
        in api.get(at(fishery, "hindcast")).json()["notes"][0]
    )
    assert api.delete(f"{address}?table=ssb_at_spawning").status_code == 204
    assert [each["table"] for each in api.get(address).json()["results"]] == ["fishing_mortality"]


def test_turbots_advice_is_the_published_one(api, ann, client, shared):
    folder = shared / "north-sea/turbot"
    contents = {name: (folder / name).read_bytes() for name in ("forecast-input.csv", "reference-points.csv")}
    fishery = build(api, {"TUR": contents}, corrections={"TUR": {"mean_f_ages": [2, 6]}})
    (row,) = api.get(at(fishery, "advice"), {"interim": "f=0.32", "option": "catch=4952"}).json()["rows"]
    assert (row["f"], row["ssb"], row["ssb_next"]) == pytest.approx((0.518809, 10435.645, 8613.151), rel=1e-4)
    client.force_login(ann)
    asked = {"interim_aim": "f", "interim": "0.32", "aim": ["catch", "catch"], "value": ["4952", "1e9"]}
    page = client.get(f"/fisheries/{fishery.pk}/advice/", asked).text
    assert "8,613" in page and "catch=1e9: This cannot be reached" in page and "F = Fmsy" in page
    table = frame(client.get(f"/fisheries/{fishery.pk}/advice/", asked | {"download": "csv"}).getvalue())
    assert table.loc["F = 0", "ssb_next"] == pytest.approx(13953.819, rel=1e-4)


def test_points_are_ours_until_agreed_ones_replace_them(api, ann, client, built):
    def points():
        return api.get(at(built, "reference-points")).json()

    client.force_login(ann)
    ours = points()["held"]
    assert len(ours) == 4 and all(each["ours"] for each in ours.values())
    posted = {"action": "save", "blim_tonnes": 20000, "fmsy": ours["fmsy"]["value"]}
    assert "has no MSY Btrigger" in client.post(f"/fisheries/{built.pk}/advice/", posted).text
    editing.save_settings(built, {"measures": [], "scenarios": []}, ann)
    assert client.post(f"/fisheries/{built.pk}/advice/", posted).status_code == 302
    assert points()["held"] == {"blim_tonnes": {"value": 20000, "ours": None}, "fmsy": ours["fmsy"]}
    assert points()["suggested"]["bpa_tonnes"] == {"value": 28000, "ours": "1.4 × Blim"}
    adopted = api.post(at(built, "reference-points"), {}).json()
    assert (
        adopted["held"]["msy_btrigger_tonnes"] == {"value": 28000, "ours": "Bpa"} and not adopted["suggested"]
    )
    assert adopted["held"]["blim_tonnes"]["ours"] is None


def test_without_a_recruitment_series_only_f01_is_suggested(api, ann, built):
    editing.save_settings(built, {"measures": [], "scenarios": []}, ann)
    cleared = {"stock_recruitment": None, "reference_points": None}
    editing.save_entity(built, "populations", cleared, ann, "SIL", partial=True)
    found = api.post(at(built, "reference-points"), {}).json()
    f01 = pytest.approx(found["equilibrium"]["f01"], rel=5e-3)
    assert found["held"] == {"fmsy": {"value": f01, "ours": "F0.1, as a stand-in"}} and not found["suggested"]


def test_rules_are_kept_once_and_one_that_differs_gets_its_own_name(api, built):
    rules = [
        {"target_f": 0.2, "trigger_tonnes": 4e4},
        {"target_f": 0.3, "trigger_tonnes": 4e4, "max_change": 0.2},
    ]
    for error in (0, 0, 0.2):
        body = {"rules": [rules[0] | {"observation_sd": error}, rules[1]], "years": 3, "replicates": 2}
        assert api.post(at(built, "harvest-rules"), body).status_code == 201
    names = ["SIL at F 0.2, trigger 40,000 t", "SIL at F 0.3, trigger 40,000 t, cap 20%"]
    built.refresh_from_db()
    assert [each.name for each in built.document().scenarios][-3:] == [*names, f"{names[0]} (2)"]
    assert [each.name for each in Comparison.objects.earliest("pk").entries.all()] == ["No scenario", *names]
    assert api.post(at(built, "harvest-rules"), {"rules": [rules[0]] * 2}).status_code == 400


def test_the_pages_open_for_any_mixed_fishery_and_no_other(ann, client, fishery):
    client.force_login(ann)
    other = editing.create(example("two-patch"), ann)
    for name in ("hindcast", "advice"):
        assert client.get(f"/fisheries/{fishery.pk}/{name}/", {"scenario": "lost"}).status_code == 200
        assert client.get(f"/fisheries/{other.pk}/{name}/").status_code == 404


LANDINGS = """year,quarter,gear,rectangle,species,tonnes
2020,1,TBB,36F2,SIL,300
2020,3,OTB,37F2,SIL,200
2020,3,OTB,37F2,SOL,7
2020,3,OTB,nowhere,SIL,5
"""
EFFORT = "quarter,gear,rectangle,days\n1,BEAM,36F2,20\n3,Dragger,37F2,25\n"


def test_landings_make_fleets_and_maps_and_what_is_left_out_has_its_tonnage(api, files):
    def tables(*names):
        texts = {"landings": LANDINGS, "effort": EFFORT}
        return {name: SimpleUploadedFile(f"{name}.csv", texts[name].encode()) for name in names or texts}

    found = send(api, "check", {"SIL": files}, **tables()).json()
    assert (found["ready"], found["year"], found["years"]) == (True, 2020, [2020])
    assert {each["reason"]: each["tonnes"] for each in found["report"]["left_out"]} == {
        "no_assessment": 7,
        "unknown": 5,
    }
    assert found["report"]["effort"]["unmatched"] == {"Dragger": 25}
    choices = {"matches": {"Dragger": ["OTB"]}, "fleet_columns": []}
    built = send(api, "build", {"SIL": files}, **tables(), choices=choices).json()
    assert built["report"]["effort"]["used"] == pytest.approx(45) and len(built["report"]["fleets"]) == 1
    maps = api.get(f"/api/v1/fisheries/{built['fishery']['id']}/landings/").json()
    assert maps["rectangles"] == ["36F2", "37F2"]
    assert maps["maps"][0]["simulated"] == pytest.approx([300, 200], rel=1e-3)
    mistaken = send(api, "check", {"SIL": files}, **tables(), choices={"fleet_columns": ["flag"]}).json()
    assert not mistaken["ready"] and "flag" in mistaken["errors"][0]
    assert (
        "need a table of landings" in send(api, "build", {"SIL": files}, **tables("effort")).json()["detail"]
    )
