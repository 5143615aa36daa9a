"""One baseline on every page, the fishery's own forcing, and results that cannot be believed."""

import io
import re

import pytest
import xarray as xr
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile

from fisheryapp.compare.models import Comparison
from fisheryapp.compare.queueing import compare_runs, queue_comparison
from fisheryapp.errors import Conflict
from fisheryapp.experiments.models import Experiment, Piece
from fisheryapp.experiments.queueing import queue_experiment
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.imports.models import Import
from fisheryapp.runs.queueing import queue_run
from simengine import __version__
from simengine.formats import netcdf
from simengine.request import RunRequest
from tests.engine.test_plausibility import INACTIVE, lake
from tests.formats.test_forcing import matrix
from tests.isisfish.builder import small_region_zip

MENDING = [{"path": INACTIVE, "value": 10.0}]
CSV = f"year,month,path,value\n,,{INACTIVE},10\n".encode()
CUT = {"name": "cut", "kind": "effort_cut", "cut": 0.5}
MANAGED = {"name": "managed", "measures": ["cut"]}
HEADLINE = re.compile(r"% (higher|lower)|times as high")


@pytest.fixture
def stand_in(ann, client):
    """Makes a fishery whose own effort is a stand-in that only forcing mends."""
    client.force_login(ann)

    def make(scenarios=(MANAGED,), **fields):
        fields = {"measures": [CUT], "scenarios": list(scenarios), **fields}
        return editing.create(lake({"inactive_days": -3000}, document=fields), ann)

    return make


@pytest.fixture
def compared(ann, work):
    def compare(fishery, *names):
        comparison = queue_comparison(fishery, ann, names)
        for entry in comparison.entries.all():
            work(entry.run)
        return Comparison.objects.get(pk=comparison.pk)

    return compare


def text(client, url):
    response = client.get(url)
    assert response.status_code == 200
    return response.content.decode()


def as_by_the_first_release(run, lacking=()):
    with run.open_result() as result:
        old = result.drop_vars([name for name in result.data_vars if name.startswith(lacking)]).load()
    content = ContentFile(netcdf.to_bytes(old.assign_attrs(engine_version="0.1.0")))
    name = run.result.storage.save("results/old.nc", content)
    run.stored().update(engine_version="0.1.0", implausible=None, result=name)
    run.refresh_from_db()
    return run


@pytest.mark.parametrize(
    ("scenarios", "fields", "baseline"),
    [
        ([MANAGED], {"forcing": MENDING}, ""),
        ([{"name": "what if", "forcing": MENDING}, {"name": "none"}, MANAGED], {"forcing": MENDING}, "none"),
        ([{"name": "what if", "overrides": {"/fleets/boats/vessels": 2}}, MANAGED], {}, ""),
        (
            [{"name": "none"}, {"name": "2015", "forcing": MENDING}, MANAGED | {"forcing": MENDING}],
            {},
            "2015",
        ),
    ],
)
def test_every_page_offers_the_same_baseline(stand_in, client, api, ann, scenarios, fields, baseline):
    fishery = stand_in(scenarios, **fields)
    home = f"/fisheries/{fishery.pk}"

    def offered(page, field):
        return client.get(f"{home}/{page}/").context["form"][field].value()

    assert [
        offered("compare", "baseline"),
        offered("map/closure", "baseline"),
        offered("runs/new", "scenario"),
    ] == [baseline] * 3
    chosen = client.get(f"{home}/experiments/new/replicates/").context["baseline"]
    assert (chosen.name if chosen else "") == baseline
    assert api.get(f"/api/v1{home}/status-quo/").json()["baseline"] == (baseline or None)
    new = client.get(f"{home}/edit/scenarios/new/").context["subject"].data
    assert new.get("forcing") == (MENDING if baseline == "2015" else None)

    runs = [queue_run(fishery, ann, RunRequest(name or None)) for name in ("managed", baseline)]
    client.post(f"{home}/compare/runs/", {"runs": [run.pk for run in runs]})
    client.post(f"{home}/edit/measures/{fishery.measure_set.get().pk}/try/", {"compare": ""})
    assert [each.entries.first().run.scenario for each in Comparison.objects.all()] == [baseline] * 2


@pytest.mark.parametrize("is_old", [False, True])
def test_an_implausible_baseline_leads_in_place_of_a_headline(stand_in, compared, client, api, is_old):
    fishery = stand_in()
    comparison = compared(fishery, None, "managed")
    runs = [run for _, run in comparison.named_runs()]
    if is_old:
        runs = [as_by_the_first_release(run) for run in runs]
    route = f"/api/v1/comparisons/{comparison.pk}"
    for url in (comparison.get_absolute_url(), runs[0].get_absolute_url(), fishery.get_absolute_url(), "/"):
        page = text(client, url)
        assert "is not plausible" in page and "Give the fishery its forcing" in page, url
        assert not HEADLINE.search(page) and "tag-done" not in page, url
    assert "In figures" in text(client, f"{comparison.get_absolute_url()}?anyway")
    report = text(api, f"{route}/report/")
    assert "The baseline is not plausible" in report and not HEADLINE.search(report)
    summary = api.get(f"{route}/summary/").json()
    assert next(iter(summary)) == "implausible" and summary["implausible"]["causes"][0]["place"] == "/forcing"
    assert "not plausible" in summary["scenarios"][1]["sentences"][0]
    assert "not plausible" in text(api, f"{route}/summary/?as=csv").splitlines()[1]
    assert api.get(f"{route}/").json()["implausible"] is (None if is_old else True)
    assert client.get(f"/fisheries/{fishery.pk}/edit/at/?path=/forcing").url.endswith("/status-quo/")


def test_the_check_warns_before_any_run(stand_in, client, api):
    fishery = stand_in()
    home = f"/fisheries/{fishery.pk}"
    assert "The baseline is not plausible" in text(client, f"{home}/check/")
    for page in ("runs/new", "compare", "map/closure", "experiments/new/design"):
        assert "more days at sea than the month has" in text(client, f"{home}/{page}/")
    assert api.get(f"/api/v1{home}/warnings/").json()["results"][0]["harm"] == "high"
    assert "fishing mortality" in api.get(f"/api/v1{home}/plausibility/").json()["implausible"]["signs"][1]
    api.put(f"/api/v1{home}/forcing/", {"forcing": MENDING}, format="json")
    assert "nothing in it looks odd" in text(client, f"{home}/check/")


def test_sides_that_differ_in_forcing_say_so_and_a_scenario_can_hand_its_forcing_over(
    stand_in, compared, client, api
):
    fishery = stand_in(
        [{"name": "2015", "forcing": MENDING}, MANAGED | {"forcing": MENDING}, {"name": "bare"}]
    )
    assert "differ in their forcing" not in text(
        client, compared(fishery, "2015", "managed").get_absolute_url()
    )
    page = text(client, compared(fishery, "2015", "bare").get_absolute_url())
    assert page.index("differ in their forcing") < page.index("In figures") and "past belief" in page
    assert "the scenario &#x27;2015&#x27; holds" in text(
        client, compared(fishery, None, "2015").get_absolute_url()
    )

    client.post(f"/fisheries/{fishery.pk}/status-quo/", {"action": "adopt", "name": "2015"})
    fishery.refresh_from_db()
    document = fishery.document()
    assert document.given()["forcing"] == MENDING and not any(each.forcing for each in document.scenarios)
    page = text(client, compared(fishery, baseline_name(fishery), "managed").get_absolute_url())
    assert HEADLINE.search(page) and "tag-done" in page and 'id="cautions"' not in page


def test_forcing_is_uploaded_seen_kept_by_edits_and_removed(stand_in, client, api, ann):
    fishery = stand_in()
    page, route = f"/fisheries/{fishery.pk}/status-quo/", f"/api/v1/fisheries/{fishery.pk}/forcing/"

    def upload(name, content, **fields):
        return client.post(page, {"forcing": SimpleUploadedFile(name, content), **fields}, follow=True)

    def values():
        return [row["value"] for row in api.get(route).json()["results"]]

    assert "1 row, for 1 parameter" in upload("a.csv", CSV).content.decode()
    boats = matrix([3], "SetOfVessels:boats")
    assert "Nothing says what this matrix holds" in upload("b.csv", boats).content.decode() and values() == [
        10
    ]
    assert (
        "Read as numbers of vessels"
        in upload("b.csv", boats, matrix_holds="vessels", add="").content.decode()
    )
    assert "has changed since" in upload("a.csv", CSV, version=1).content.decode()
    assert "Forcing: 1 row added" in text(client, f"/fisheries/{fishery.pk}/history/3/")
    form = text(client, f"/fisheries/{fishery.pk}/edit/fleets/{fishery.fleet_set.get().pk}/")
    assert "The fishery's forcing sets this, in 1 row" in form

    editing.save_settings(fishery, {"months": 24}, ann)
    editing.save_entity(fishery, "fleets", {"name": "ships"}, ann, "boats")
    downloaded = client.get(f"/fisheries/{fishery.pk}/forcing.csv").content
    assert b"/fleets/ships/vessels" in downloaded and "forcing" not in fishery.settings
    editing.delete_entity(fishery, "strategies", "only", ann)
    assert values() == [3]
    refused = api.put(route, {"forcing_file": SimpleUploadedFile("a.csv", downloaded)}, format="multipart")
    assert refused.status_code == 400 and values() == [3]
    client.post(page, {"action": "remove", "q": "nothing like it"})
    assert values() == [3]
    assert api.delete(route).status_code == 204 and values() == []


def test_an_upload_takes_forcing_and_asks_for_the_mixing(client, api, ann, work):
    client.force_login(ann)
    document = SimpleUploadedFile("a.json", lake().model_dump_json(exclude_unset=True).encode())
    files = [SimpleUploadedFile("a.csv", CSV), SimpleUploadedFile("b.csv", matrix([3], "SetOfVessels:boats"))]
    asked = {"file": document, "forcing_file": files, "matrix_holds": "vessels", "mixing": "zone"}
    job = work(Import.objects.get(pk=api.post("/api/v1/imports/", asked, format="multipart").json()["id"]))
    assert [row.value for row in job.fishery.document().forcing] == [10, 3]
    assert job.fishery.document().mixing == "zone" and "Read as numbers of vessels" in job.log[0]["text"]

    client.post("/imports/new/", {"file": SimpleUploadedFile("region.zip", small_region_zip())})
    job = work(Import.objects.first())
    page = text(client, job.get_absolute_url())
    assert "Which mixing" in page and "Open the fishery" not in page and " checked" not in page
    client.post(f"/fisheries/{job.fishery_id}/status-quo/", {"action": "mix", "mixing": "zone"})
    assert "Open the fishery" in text(client, job.get_absolute_url())


def test_runs_name_a_lost_script_until_it_is_dismissed(stand_in, compared, client, api):
    script = {"name": "<Effort>", "kind": "rule", "values": {"items": "years/"}}
    fishery = stand_in(forcing=MENDING, lost_scripts=[script])
    page, route = f"/fisheries/{fishery.pk}/status-quo/", f"/api/v1/fisheries/{fishery.pk}/status-quo/"

    def is_named():
        fishery.refresh_from_db()
        comparison = compared(fishery, None, "managed")
        shown = (
            text(client, comparison.get_absolute_url()),
            text(api, f"/api/v1/comparisons/{comparison.pk}/report/"),
        )
        return ["&lt;Effort&gt;" in each for each in shown]

    assert is_named() == [True, True] and "years/" in text(client, page)
    client.post(page, {"action": "dismiss", "name": "<Effort>"})
    assert is_named() == [False, False]
    assert api.patch(route, {"dismissed": {"Effort": False}}, format="json").status_code == 400
    answer = api.patch(route, {"dismissed": {"<Effort>": False}}, format="json").json()
    assert answer["lost_scripts"] == [script | {"dismissed": False}] and is_named() == [True, True]


def test_a_result_of_another_version_opens_whole_and_is_never_mixed_in_silence(
    stand_in, compared, client, api, ann, work
):
    fishery = stand_in(forcing=MENDING)
    old = as_by_the_first_release(work(queue_run(fishery, ann, RunRequest())), lacking=("mean_length",))
    page = text(client, old.get_absolute_url())
    assert "by Halieus 0.1.0, and keep their numbers" in page and "In figures" in page
    tables = [each["name"] for each in api.get(f"/api/v1/runs/{old.pk}/contents/").json()["tables"]]
    assert "biomass" in tables and "mean_length" not in tables
    assert (
        "another version"
        in api.get(f"/api/v1/runs/{old.pk}/table/?name=mean_length&by=population").json()["detail"]
    )

    fresh = compared(fishery, None, "managed").named_runs()
    assert old not in [run for _, run in fresh]
    mixed = compare_runs([fresh[1][1], old], ann)
    route = f"/api/v1/comparisons/{mixed.pk}"
    assert "different versions of Halieus" in text(client, mixed.get_absolute_url())
    assert "mean_length" not in [each["name"] for each in api.get(f"{route}/contents/").json()["tables"]]
    assert "No scenario (Halieus 0.1.0)" in text(api, f"{route}/export/?name=biomass")
    with xr.open_dataset(io.BytesIO(api.get(f"{route}/export/?name=biomass&as=netcdf").content)) as exported:
        assert exported.engine_version == f"{__version__}, 0.1.0"


def carried_out(experiment, work):
    work(experiment)
    while piece := Piece.objects.filter(status="queued").first():
        try:
            work(piece)
        except Piece.DoesNotExist:  # the last piece clears them all
            break
    return Experiment.objects.get(pk=experiment.pk)


SPEC = {"kind": "replicates", "replicates": 2, "outputs": [{"table": "biomass"}]}


def test_an_experiment_says_that_its_baseline_is_implausible(stand_in, client, api, ann, work):
    fishery = stand_in()
    mended = carried_out(queue_experiment(fishery, ann, SPEC | {"values": {INACTIVE: 10}}), work)
    assert mended.implausible is False and "not plausible" not in text(client, mended.get_absolute_url())
    experiment = carried_out(queue_experiment(fishery, ann, SPEC), work)
    assert "Not plausible" in text(client, f"/fisheries/{fishery.pk}/experiments/")
    assert "The baseline is not plausible" in text(client, experiment.get_absolute_url())

    unjudged = {
        key: value for key, value in experiment.summary.items() if key not in ("implausible", "cautions")
    }
    experiment.stored().update(summary=unjudged, engine_version="0.1.0", implausible=None)
    page = text(client, experiment.get_absolute_url())
    assert "The baseline is not plausible" in page and f"checked by a short run of {__version__}" in page
    assert api.get(f"/api/v1/experiments/{experiment.pk}/result/").json()["implausible"]["signs"]


@pytest.mark.parametrize(
    ("runs_done", "status", "version"), [(0, "done", __version__), (1, "failed", "0.1.0")]
)
def test_an_experiment_is_not_carried_across_an_upgrade(stand_in, ann, work, runs_done, status, version):
    experiment = queue_experiment(stand_in(forcing=MENDING), ann, SPEC)
    experiment.stored().update(engine_version="0.1.0", runs_done=runs_done)
    experiment = carried_out(experiment, work)
    assert (experiment.status, experiment.engine_version) == (status, version)
    if runs_done:
        with pytest.raises(Conflict, match="from Halieus 0.1.0"):
            experiment.resume()
