import pytest

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import ROWS


@pytest.fixture(autouse=True)
def signed_in(client, ann):
    client.force_login(ann)


def page_of(row):
    return f"/admin/fisheries/{row._meta.model_name}/{row.pk}/change/"


def as_shown(client, row):
    """What a browser would send for an untouched form."""
    context = client.get(page_of(row)).context
    forms = [context["adminform"].form]
    for inline in context["inline_admin_formsets"]:
        forms += [inline.formset.management_form, *inline.formset]
    values = {field.html_name: field.value() for form in forms for field in form}
    return {name: "" if value is None else str(value).replace("\n", "\r\n") for name, value in values.items()}


def test_saving_an_untouched_form_changes_nothing(client, fishery, ann):
    editing.save_entity(fishery, "ports", {"name": "home ", "cell": 0, "description": "two\nlines"}, ann)
    for row in [fishery, *(row_type.objects.first() for row_type in ROWS.values())]:
        assert client.get(f"/admin/fisheries/{row._meta.model_name}/").status_code == 200
        assert client.post(page_of(row), as_shown(client, row)).status_code == 302
    fishery.refresh_from_db()
    assert fishery.version == 2


def test_errors_stand_at_their_field_and_a_stale_form_is_told(client, fishery):
    population = fishery.population_set.first()
    shown = as_shown(client, population)
    refused = client.post(page_of(population), shown | {"weight_kg": "[1, 2]"})
    assert list(refused.context["adminform"].form.errors) == ["weight_kg"]
    assert client.post(page_of(population), shown | {"name": "cod"}).status_code == 302
    assert "cod" in fishery.gear_set.first().selectivity
    assert "has changed since" in client.post(page_of(population), shown | {"name": "ling"}).text


def test_a_measure_is_added_with_the_fields_of_its_kind(client, fishery):
    form = {"fishery": fishery.pk, "name": "cut", "kind": "effort_cut", "zone": fishery.zone_set.first().pk}
    refused = client.post("/admin/fisheries/measure/add/", form)
    assert refused.context["adminform"].form.errors == {"details": ["cut: This field is required."]}
    assert client.post("/admin/fisheries/measure/add/", form | {"details": '{"cut": 0.2}'}).status_code == 302
    fishery.refresh_from_db()
    assert fishery.document().measures[-1].cut == 0.2


def test_deleting_lists_what_uses_it(client, fishery):
    used, unused = fishery.zone_set.get(name="zp2"), fishery.scenario_set.first()
    assert (
        "/populations/pop1/zones"
        in client.post(page_of(used).replace("change", "delete"), {"post": "yes"}).text
    )
    client.post(page_of(unused).replace("change", "delete"), {"post": "yes"})
    assert fishery.revisions.first().summary == f"Deleted the scenario '{unused.name}'"


def test_the_list_of_one_fishery_shows_nothing_of_another(client, fishery, ann):
    editing.save_entity(editing.copy(fishery.document(), ann), "ports", {"name": "p", "cell": 0}, ann)
    assert (
        client.get(f"/admin/fisheries/port/?fishery__id__exact={fishery.pk}").context["cl"].result_count == 0
    )
