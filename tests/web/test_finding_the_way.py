"""The home page, the tabs, display names and typed coordinates."""

import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.navigation import TABS
from fisheryapp.zones.positions import position, typed_area
from simengine import documents
from simengine.errors import InputError
from simengine.examples import STARTER, example
from simengine.mixed.spec import Grid
from simengine.names import display_name

BAY = Grid(west=-8, south=44, east=0, north=48, cell_width=1, cell_height=1)


@pytest.fixture
def browser(client, ann):
    client.force_login(ann)
    return client


@pytest.mark.parametrize("name", ["mixed-2005", "two-patch"])
def test_every_page_is_reached_through_five_tabs_and_marks_its_own(browser, ann, name):
    tabs = browser.get(editing.create(example(name), ann).get_absolute_url()).context["tabs"]
    assert [tab.label for tab in tabs] == ["Overview", "Describe", "Try", "Results", "Manage"]
    reached = []
    for tab in tabs:
        for page in browser.get(tab.address).context["tab_pages"] or [tab]:
            shown = browser.get(page.address).context
            assert [each.label for each in shown["tabs"] if each.is_current] == [tab.label]
            reached.append(shown["tab"])
    is_mixed = name == "mixed-2005"
    assert reached == [
        page.label for pages in TABS.values() for page in pages if page.mixed in (None, is_mixed)
    ]


def test_the_home_page_leads_with_the_featured_example_and_shows_maps(browser, ann):
    editing.create(example("two-patch"), ann, example="two-patch")
    editing.create(example("mixed-2004"), ann, example="mixed-2004")
    featured = editing.create(example("mixed-2005"), ann, example=STARTER)
    text = browser.get("/").text
    assert text.index(featured.name) < text.index("Examples from published studies")
    maps = re.findall(r'src="([^"]*map\.svg[^"]*)"', text)
    assert len(maps) == 2
    for address in maps:
        assert ElementTree.fromstring(browser.get(address).content).findall("./{*}g/{*}path")


@pytest.mark.parametrize(("west", "east", "south", "north"), [(177, -178, -20, -16), (-180, 180, -90, 90)])
def test_an_empty_fishery_has_a_small_map_of_its_coast(browser, ann, west, east, south, north):
    grid = {"west": west, "east": east, "south": south, "north": north, "cell_width": 1, "cell_height": 1}
    fishery = editing.create(documents.validate({"model": "mixed", "name": "Empty", "grid": grid}), ann)
    picture = ElementTree.fromstring(browser.get(f"/fisheries/{fishery.pk}/map.svg").content)
    assert picture.find("{*}path").get("d").count("M") > 1
    for page in ("map/closure", "try/tac", "try/mesh", "try/effort", "names"):
        assert browser.get(f"/fisheries/{fishery.pk}/{page}/").status_code == 200


def save_names(browser, fishery, collection="populations", was=None, **names):
    fields = {"name": list(names), "shown": list(names.values()), "was": was or [""] * len(names)}
    response = browser.post(f"/fisheries/{fishery.pk}/names/?of={collection}", fields)
    fishery.refresh_from_db()
    return response


def test_display_names_are_saved_together_and_show_on_pages(browser, fishery):
    before = fishery.snapshot_id
    save_names(browser, fishery, pop1=" Sole ", pop2="<b>Hake")
    assert fishery.document().display_names == {"populations": {"pop1": "Sole", "pop2": "<b>Hake"}}
    assert (
        '<option value="pop2">&lt;b&gt;Hake</option>' in browser.get(f"/fisheries/{fishery.pk}/try/tac/").text
    )
    assert browser.get(f"/fisheries/{fishery.pk}/zones.json").json()["groups"][0][0] == "Where Sole lives"
    # A page that was opened earlier leaves alone what its user did not touch.
    save_names(browser, fishery, pop1="", pop2="Hake")
    assert fishery.document().display_names == {"populations": {"pop1": "Sole", "pop2": "Hake"}}
    save_names(browser, fishery, was=["Sole", "Hake"], pop1="", pop2="")
    assert fishery.snapshot_id == before


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({"pop1": "Sole", "pop2": "Sole"}, "also shown as"),
        ({"pop1": "pop2"}, "also shown as"),
        ({"pop1": "Sole", "gone": "Hake"}, "renamed or deleted"),
    ],
)
def test_confusing_display_names_are_refused_and_what_was_typed_stays(browser, fishery, names, message):
    text = save_names(browser, fishery, **names).text
    assert message in text and f'name="shown" value="{names["pop1"]}"' in text
    assert fishery.revisions.count() == 1


def test_a_display_name_follows_its_entity_through_edits(browser, fishery, ann):
    editing.save_entity(fishery, "ports", {"name": "P", "cell": 3}, ann)
    save_names(browser, fishery, "ports", P="Royan")
    editing.save_entity(fishery, "ports", {"name": "Q"}, ann, "P", partial=True)
    editing.save_settings(fishery, {"months": 24}, ann)
    assert ["Royan", 3] in browser.get(f"/fisheries/{fishery.pk}/zones.json").json()["grid"]["ports"]
    editing.delete_entity(fishery, "ports", "Q", ann)
    editing.save_entity(fishery, "ports", {"name": "Q", "cell": 3}, ann)
    assert display_name(fishery.document(), "ports", "Q") == "Q"


def test_misspelt_display_names_are_pointed_out():
    data = example("mixed-2005").given()
    with pytest.raises(InputError, match="Did you mean 'gears'"):
        documents.validate(data | {"display_names": {"gear": {"gear1": "Trawl"}}})
    document = documents.validate(data | {"display_names": {"gears": {"gaer1": "Trawl"}}})
    assert "Did you mean 'gear1'" in documents.warnings(document)[-1].message


@pytest.mark.parametrize(
    "text",
    [
        *("45.5, -1.75", "45.5,-1.75", "45,5 -1,75", "45,5; −1,75", "45.5\t-1.75", "45°30' -1°45'"),
        *(
            "45°30'N 1°45'W",
            "45° 30′ 00″ N, 001° 45′ 00″ W",
            "1.75w 45.5n",
            "N45 30 W1 45",
            "45 30,0 N - 1 45 O",
        ),
    ],
)
def test_positions_are_read_as_people_write_them(text):
    assert position(text) == (45.5, -1.75)


@given(st.integers(-89 * 3600, 89 * 3600), st.integers(-179 * 3600, 179 * 3600), st.booleans())
def test_degrees_minutes_and_seconds_come_back(north, east, lettered):
    def written(seconds, letters):
        angle = f"{abs(seconds) // 3600}°{abs(seconds) // 60 % 60}'{abs(seconds) % 60}\""
        return angle + letters[seconds < 0] if lettered else "-" * (seconds < 0) + angle

    assert position(f"{written(north, 'NS')} {written(east, 'EW')}") == pytest.approx(
        (north / 3600, east / 3600)
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("45 -1", "from 2 to"),
        ("45 -1\n\nRoyan", "Line 3: This should be a latitude"),
        ("45,5,1\n46 -2", "Line 1: Its commas"),
        ("45°70'N 1°W\n46 -2", "less than 60"),
        ("4530N 00145W\n46 -2", "at most 90"),
        ("45N 46N\n46 -2", "the other E or W"),
        ("45 -1\n45 -2", "enclose no area"),
        ("45 -1\n46 -2\n46 -1\n45 -2", "sides cross"),
        ("-1 45\n-2 46", "latitude first"),
        ("45 1\n46 2", "Check N and S, E and W"),
    ],
)
def test_doubtful_corners_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        typed_area(BAY, text)


def test_typed_corners_cross_the_180th_meridian_the_short_way():
    grid = Grid(west=178, east=-178, south=0, north=2, cell_width=1, cell_height=1)
    assert typed_area(grid, "1N 179W\n0N 179E").bounds == (179, 0, 181, 1)
