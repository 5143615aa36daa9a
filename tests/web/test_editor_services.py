"""Tables, curves and searches, as a form asks for them while someone types."""

import json

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from fisheryapp.editor import curves
from fisheryapp.fisheries import editing
from simengine.formats.tables import preview
from simengine.mixed.spec.references import all_fields, leaves

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
AGES = list("012345")


@pytest.fixture
def ask(client, ann, fishery):
    client.force_login(ann)

    def post(route, **body):
        return client.post(
            reverse(f"editor:{route}", args=[fishery.pk]), body, content_type="application/json"
        )

    return post


@pytest.fixture
def read(client, ann, fishery):
    client.force_login(ann)

    def post(table, route="read_table", choice="", **grid):
        source = {"text": table} if isinstance(table, str) else {"file": SimpleUploadedFile("table", table)}
        fields = {"grid": json.dumps(grid), "choice": choice}
        return client.post(reverse(f"editor:{route}", args=[fishery.pk]), source | fields).json()

    return post


def test_labels_are_matched_by_name_and_a_fault_takes_nothing(read):
    grid = {"rows": ["0", "1"], "columns": ["North", "South"]}
    assert read("Numbers\n\nage\tSOUTH\tnorth\n1\t1,5\t2\n0\t3\t4,25\n", **grid)["values"] == [
        [4.25, 3],
        [2, 1.5],
    ]
    refused = read("age\tSouth\tNorth\n1\t1,5\tmany\n0\t3\t4\n", **grid)
    assert refused == {"problems": ["line 2, column 3: 'many' is not a number."]}


def test_bare_numbers_can_fill_part_of_a_grid(read):
    grid = {"rows": AGES, "columns": ["North", "South"]}
    part = read("1,5\r\n2,5\r\n", corner=[3, 1], **grid)
    assert (part["partial"], part["rows"], part["columns"], part["values"]) == (
        True,
        ["3", "4"],
        ["South"],
        [[1.5], [2.5]],
    )
    assert "problems" in read("1\t2\n3\t4", corner=[5, 0], **grid)


def test_length_classes_also_go_by_number(read):
    table, grid = "class;kg\n1;7\n0;5", {"columns": ["kg"], "classes": ["rows"]}
    assert read(table, rows=["0 to 10", "10 to 20"], **grid)["values"] == [[5], [7]]
    assert "values" not in read(table, rows=["1", "2"], **grid)  # ages are never renumbered


ONE_TO_FOUR = {"rows": ["kg"], "columns": ["1", "2", "3", "4"], "classes": ["columns"]}
LOWESTOFT = "Weights\n1 4\n2015 2016\n1 4\n"
FLR = "age,year,area,iter,data\n"


@pytest.mark.parametrize(
    ("table", "choices", "label"),
    [
        ("age,N,weight\n4,1,8\n3,2,7\n2,4,6\n1,8,5", ["Column N", "Column weight"], "Column weight"),
        ("Âge;N;poids\n+gp;1;8,0\n1;8;5\n2;4;6\n3;2;7", ["Column N", "Column poids"], "Column poids"),
        (
            ",age,N,weight\n1,4+,1,8\n2,3,2,7\n3,2,4,6\n4,1,8,5",
            ["Column N", "Column weight"],
            "Column weight",
        ),
        ("Age,4+,3,2,1\nN,1,2,4,8\nweight,8,7,6,5", ["Row N", "Row weight"], "Row weight"),
        ("Year,1,2,3,4+\n2015,1,2,3,4\n2016,5,6,7,8", ["Row 2015", "Row 2016"], "Row 2016"),
        ("Year,1,2,3,+gp\n2016,5,6,7,8", None, None),
        ("age,N,kg,remarks\n4,1,8,few\n3,2,7,\n2,4,6,\n1,8,5,", None, None),
        (LOWESTOFT + "1\n1 2 3 4\n5 6 7 8", ["Row 2015", "Row 2016"], "Row 2016"),
        (LOWESTOFT + "2\n5 6 7 8", None, None),
        (FLR + "".join(f"{age},2020,unique,1,{age + 4}\n" for age in (2, 1, 4, 3)), None, None),
        (
            FLR
            + "".join(f"{age},2020,N,{each},{age + 2 * each}\n" for age in (1, 2, 3, 4) for each in (1, 2)),
            ["2020, iter 1", "2020, iter 2"],
            "2020, iter 2",
        ),
    ],
)
def test_values_by_age_go_by_their_labels(read, table, choices, label):
    answer = read(table, **ONE_TO_FOUR)
    if choices:
        offered = {label: value for value, label in answer["choices"]}
        assert list(offered) == choices
        answer = read(table, choice=offered[label], **ONE_TO_FOUR)
    assert answer["values"] == [[5, 6, 7, 8]]


@pytest.mark.parametrize(
    "table",
    [
        "age,N,weight\n0,8,1\n1,4,2\n2,2,3\n3,1,4",
        ",age,weight\n1,0,1\n2,1,2\n3,2,3\n4,3,4",
        "Year,0,1,2,3+\n2015,1,2,3,4\n2016,5,6,7,8",
        LOWESTOFT.replace("\n1 4\n2015 2016\n1 4", "\n1 4\n2015 2016\n0 3") + "3\n0.2",
    ],
)
def test_other_ages_are_never_read_by_position(read, table):
    (problem,) = read(table, **ONE_TO_FOUR)["problems"]
    assert "has age 0, and lacks age 4" in problem


def test_a_plus_group_is_only_the_oldest_age_of_a_grid(read):
    grid = {"rows": ["1", "2"], "columns": ["North", "South"]}
    assert read("age,North,South\n2+,3,4\nage 1,1,2", **grid)["values"] == [[1, 2], [3, 4]]
    assert "problems" in read("age,North,South\n1+,1,2\n2,3,4", **grid)
    assert "problems" in read(",age,North,South\n1,0,1,2\n2,1,3,4", **grid)


@pytest.mark.parametrize(
    ("name", "choice", "values"),
    [
        ("oldest-first.csv", "weight", [1.5, 2.5, 3.5, 4.5]),
        ("natage.csv", "2016", [800, 400, 200, 100]),
        ("wt.csv", "", [0.4, 0.9, 1.6]),
        ("sw.dat", "2016", [0.3, 0.7, 1.2, 2]),
        ("mo.dat", "", [0, 0.1, 0.5, 0.9, 1, 1, 1, 1]),
        ("nm.dat", "", [0.2] * 8),
    ],
)
def test_tables_by_age_that_were_misread(read, shared, name, choice, values):
    ages = [str(age + 1) for age in range(len(values))]
    table = (shared / "faults/tables" / name).read_bytes()
    assert read(table, choice=choice, rows=["kg"], columns=ages)["values"] == [values]
    assert read(table, choice=choice, rows=ages, columns=["kg"])["values"] == [[each] for each in values]


def test_a_table_can_bring_its_own_rows(read):
    shares = "\t".join(["", *MONTHS]) + "\nPOTS" + "\t0,5" * 12
    assert read(shares, rows=["trawl"], columns=MONTHS, moreRows=["trawl", "pots"])["rows"] == ["pots"]
    bounds = read("upper;lower\n10;0\n20;10\n35;20", rows=None, columns=["Lower", "Upper"])
    assert bounds["values"] == [[0, 10], [10, 20], [20, 35]]
    habitat = read("0\t\t1\n1\t0,5\t0", rows=["1", "2"], columns=["1", "2", "3"], blanks=True)
    assert habitat["values"] == [[0, None, 1], [1, 0.5, 0]]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_download_reads_back_exactly(ask, read, kind):
    rows = [["Age", "=cmd", "Île"], ["0", 0.1 + 0.2, {"$typed": "1,5"}], ["1", 1.234, 1e-300]]
    content = ask("write_table", title="Initial numbers", format=kind, rows=rows).content
    assert read(content, rows=["0", "1"], columns=["=cmd", "Île"])["values"] == [
        [0.1 + 0.2, 1.5],
        [1.234, 1e-300],
    ]


def test_the_tables_that_scientists_keep(read, shared, ann, fishery):
    def table(name):
        return (shared / "files/tables" / name).read_bytes()

    def cells(name):
        return [line.split(";") for line in table(name).decode().splitlines()]

    initial = read(table("abondInit.csv"), rows=AGES, columns=["shelf", "slope"])
    assert initial["values"] == [[float(cell) for cell in row[:2]] for row in cells("abondInit.csv")]

    assessed = {"table": table("abdce_eval_stock.csv"), "rows": ["fish"], "columns": AGES}
    choices = {label: value for value, label in read(**assessed)["choices"]}
    assert list(choices) == ["Column 2015", "Column 2016", "Column 2017"]
    in_2016 = [float(row[2]) for row in cells("abdce_eval_stock.csv")[1:7]]
    assert read(**assessed, choice=choices["Column 2016"])["values"] == [in_2016]

    by_month = {"table": table("tableEffMaree2017.csv"), "rows": ["days"], "columns": MONTHS}
    choices = read(**by_month)["choices"]
    assert len(choices) == 17
    first = [float(row[2]) for row in cells("tableEffMaree2017.csv")[3:] if row[0] == "0"]
    assert read(**by_month, choice=choices[0][0])["values"] == [first]

    vessels = table("Total.NbBateau.effort.csv")
    names = preview(vessels).row_labels
    with editing.edit(fishery, ann, "Added fleets") as draft:
        draft.data["fleets"] += [{"name": name} for name in names]
    assert ["/fleets/*/vessels"] * 2 in read(vessels, "read_forcing")["choices"]
    forcing = read(vessels, "read_forcing", "/fleets/*/vessels")["forcing"]
    recorded = {
        (int(year) + 1, f"/fleets/{names[int(row)]}/vessels"): float(value)
        for row, year, value in cells("Total.NbBateau.effort.csv")[3:]
    }
    assert (
        len(forcing) == 17 * 3
        and recorded.items() <= {(row["year"], row["path"]): row["value"] for row in forcing}.items()
    )


def test_forcing_is_read_long_or_wide(read):
    path = "/populations/pop1/natural_mortality"
    assert read(f"Year;Month;Path;Value\n2;;{path};0,3", "read_forcing")["forcing"] == [
        {"year": 2, "path": path, "value": 0.3}
    ]
    wide = read("stock;2015;2016\nPOP1;0,3;0,4", "read_forcing", "/populations/*/natural_mortality")
    assert wide["forcing"] == [
        {"year": 1, "path": path, "value": 0.3},
        {"year": 2, "path": path, "value": 0.4},
    ]
    assert "year, month, path and value" in read("a;b\nc;1", "read_forcing")["problems"][0]


def test_parameters_are_found_by_any_words(client, ann, fishery):
    client.force_login(ann)
    found = client.get(reverse("editor:parameters", args=[fishery.pk]), {"q": "Mortality LARVAL pop1"}).json()
    assert found["results"] == [{"path": "/populations/pop1/larval_mortality", "value": 0.8}]


@pytest.fixture
def curve(ask, fishery):
    def post(source, kind, collection="populations", keys=(), step=0, **changes):
        data = fishery.document().populations[0].given() if collection == "populations" else {}
        return ask(
            "curve",
            source=source,
            kind=kind,
            collection=collection,
            keys=keys,
            step=step,
            data=data | changes,
        ).json()

    return post


def test_curves_follow_their_closed_forms(curve):
    growth = curve("80 * (1 - exp(-0.2 * age))", "growth")["plot"]
    assert growth["lines"][0]["y"] == pytest.approx(80 * (1 - np.exp(-0.2 * np.array(growth["x"]))))
    weight = curve("length ** 3", "weight", growth=[1, {"$typed": "2,5"}, 3])["plot"]
    assert weight["lines"][0]["y"] == pytest.approx([1, 2.5**3, 27])
    kept = curve("length / gear_parameter", "capture", "gears", ["pop2"], parameter=100)["plot"]
    assert kept["lines"][0]["y"] == pytest.approx([0.1, 0.3, 0.5, 0.9])
    by_zone = curve("1 if zone == 'zp2' else age", "class_zone")["plot"]["lines"]
    assert by_zone == [{"name": "zp2", "y": [1, 1, 1]}, {"name": "zp3", "y": [0, 1, 2]}]
    assert curve("days_in_month - year", "time", "strategies")["plot"]["lines"][0]["y"][11:14] == [30, 29, 26]


def test_a_curve_that_follows_the_clock_is_drawn_for_a_given_month(curve):
    answer = curve("100 * year + month", "class", step=14)
    assert answer["timed"] and answer["plot"]["lines"][0]["y"] == [203] * 3
    assert curve("spawning_share * year", "births", step=24)["plot"]["lines"][0]["y"][1] == 3
    assert not curve("age", "class")["timed"]


def test_births_are_plotted_against_spawning_biomass(curve):
    plot = curve("spawning_share * 2 * ssb / (1 + ssb / 1e8)", "births")["plot"]
    kg = 1000 * np.array(plot["x"])
    assert kg.max() == pytest.approx(3 * (1e9 * 0.5 + 1e7 * 0.8))
    assert plot["lines"][0]["y"] == pytest.approx(2 * kg / (1 + kg / 1e8))


def test_a_formula_s_fault_has_its_line(curve):
    fault = curve("a = 2\nreturn a * lenght", "weight")
    assert fault["line"] == 2 and "Did you mean 'length'" in fault["fault"]
    assert curve("\nparameter('k')", "weight") == {"fault": "There is no parameter 'k'.", "line": 2}
    assert "division by zero" in curve("1 / age", "class")["note"]
    assert curve("age", "class", ages=[])["note"] == "First give the population's classes."
    assert curve("seen = seen + 1", "action", "measures", memory={"seen": 0})["plot"] is None


def test_migration_routes_come_from_tables_and_formulas(ask, fishery):
    def routes(migration):
        data = fishery.document().populations[0].given()
        found = ask("migration", data=data, year=1, season={"first_month": 5, "migration": migration}).json()[
            "routes"
        ]
        return [tuple(route.values()) for route in found]

    assert routes({"zp2": {"zp3": [0.1, {"$typed": "0,6"}, 0.2]}, "zp3": {"zp2": 0}}) == [
        ("zp2", "zp3", 0.1, 0.6)
    ]
    assert routes("age / month if origin == 'zp3' else 0") == [("zp3", "zp2", 0, 0.4)]


def test_the_formulas_of_biscay_s_stocks_have_curves(biscay):
    stocks, drawn = {each.name: each.given() for each in biscay.populations}, 0
    for place, value, hint in all_fields(biscay):
        if place[0] == "populations" and hint.formula not in ("", "recruitment"):
            for spot, source in leaves((), value):
                if isinstance(source, str) and "past(" not in source:
                    plot = curves.plot(
                        biscay, source, hint.formula, "populations", stocks[place[1]], list(spot)
                    )
                    assert np.isfinite(plot["lines"][0]["y"]).all() and len(plot["x"]) == len(
                        plot["lines"][0]["y"]
                    )
                    drawn += 1
    assert drawn > 30
