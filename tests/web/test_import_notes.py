import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import strip_tags

from fisheryapp.imports.models import queue_import
from fisheryapp.imports.notes import Entry, sections
from tests.isisfish.builder import small_simulation


def test_the_pages_lead_with_plain_words_and_keep_every_note(client, ann, work):
    export = small_simulation()
    export.properties = None
    whiting, crab = (export.row("POPULATION", name) for name in ("whiting", "crab"))
    whiting["PRICE"] = export.equation("return Market.price();")
    crab["PRICE"] = export.equation('if (context.getValue("switch") == null) return 1; return 2;')
    crab["MEANWEIGHT"] = export.equation("return Math.random();")
    export.row("SETOFVESSELS", "côtiers").update(NUMBEROFVESSELS=-1, MASCOT="gull")
    job = work(queue_import(SimpleUploadedFile("region.zip", export.zip()), ann))

    places = {each.topic.title: [entry.place for entry in each.entries] for each in job.notes()}
    assert list(places)[:2] == ["Initial numbers to enter", "Equations to rewrite"]
    assert places["Equations to rewrite"] == ["Population 'whiting', price"]
    assert places["Formulas that a script could steer"] == ["Population 'crab', price"]
    assert places["Formulas that may differ from their equations"] == ["Population 'crab', weight kg"]
    assert "Fleet 'côtiers', vessels" in places["Changes to check"]
    assert places["Data that runs do not use"] == []
    assert sorted(note for each in job.notes() for note in each.notes) == sorted(
        line["text"] for line in job.log
    )

    client.force_login(ann)
    for page in (job, job.fishery):
        html = client.get(page.get_absolute_url()).text
        in_sight = strip_tags(re.sub(r"<details>.*?</details>", "", html, flags=re.DOTALL))
        assert "-1 is not allowed here" in in_sight
        for detail in ("/populations/whiting/price: ", "Market.price()", "context.getValue", "MASCOT"):
            assert detail in html and detail not in in_sight
        (link,) = re.findall(r'href="([^"]*)">Population &#x27;whiting&#x27;, price', html)
        assert client.get(link).url.endswith("?focus=%2Fprice")


@pytest.mark.parametrize(
    ("note", "entry"),
    [
        (
            "/zones/Bay: north/cells: Odd: yes.",
            Entry("/zones/Bay: north/cells", "Zone 'Bay: north', cells", "Odd: yes."),
        ),
        ("/gears/*/selectivity/Hake: Odd.", Entry("/gears", "Gears, selectivity for 'Hake'", "Odd.")),
        ("/ports/*: Odd.", Entry("/ports", "Ports", "Odd.")),
        ("Odd: yes.", Entry("", "", "Odd: yes.")),
    ],
)
def test_a_note_s_path_is_put_in_words(note, entry):
    (section,) = sections([{"text": note}])
    assert list(section.entries) == [entry]
