"""Walk every page, admin view, API route and download, by every method, as each kind of visitor.

A route that ACCESS does not list fails the test, so whoever adds one must say who may use it.
"""

import re
from copy import deepcopy
from enum import IntEnum
from fnmatch import fnmatchcase
from functools import cache

import pytest
from django.apps import apps
from django.contrib.auth.models import Group, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from fisheryapp.accounts.invitations import invite
from fisheryapp.accounts.tokens import issue
from fisheryapp.compare.queueing import queue_comparison
from fisheryapp.compare.sharing import make_link
from fisheryapp.compare.sureness import queue_check
from fisheryapp.experiments.models import Experiment
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import ROWS, Fishery, Membership
from fisheryapp.imports.models import Import
from simengine.documents import validate
from tests.engine.fisheries import bay, under

SECRET = "Zyzzyva"  # in the name of everything that Ann owns


class Who(IntEnum):
    STRANGER = 0
    USER = 1
    VIEWER = 2
    EDITOR = 3
    OWNER = 4
    SUPERUSER = 5


STRANGER, USER, VIEWER, EDITOR, OWNER, SUPERUSER = Who
RESULT_VIEWS = "contents exhibits film map map-scale quotas series summary table export report"
NOT_SET_UP = ["reset", "oidc", "oidc-callback"]  # not found, with no mail server and no provider
BY_LINK = ["compare:shared", "compare:shared-brief"]  # walked with a link that has been revoked
ENTITIES = [row._meta.model_name for row in ROWS.values()]


def each(prefix, names):
    return [prefix.format(name) for name in (names.split() if isinstance(names, str) else names)]


# (the least who may GET, the least who may use any other method): the routes. Lists and forms that name
# no fishery are open to any user, and must show nothing of others'.
ACCESS = {
    (STRANGER, STRANGER): [
        *each("{}", "sign-in sign-out health help admin:login api:schema api:docs api:"),
        *BY_LINK,
        *("invitation", "new-password", *NOT_SET_UP),
    ],
    (USER, USER): [
        "account",
        *("password", "token", "coastline", "fisheries:list", "guide:new", "imports:new", "runs:repeat"),
        *("assessment-start", "api:assessment-check", "api:assessment-build"),
        *each("api:{}", "api-root run-repeat experiment-estimate"),
        *each(
            "api:{}-list",
            [*ENTITIES, *["fishery", "membership", "revision", "import", "run", "comparison", "experiment"]],
        ),
        *each("admin:{}", "index logout password_change password_change_done jsi18n app_list view_on_site"),
        *each("admin:fisheries_{}_changelist", [*ENTITIES, "fishery"]),
        *each("admin:fisheries_{}_add", ENTITIES),
        *each("admin:{}_changelist", "imports_import runs_run experiments_experiment"),
    ],
    (VIEWER, VIEWER): [
        *each(
            "fisheries:{}", "overview zones thumbnail download copy check history revision revision-download"
        ),
        *each("editor:{}", "at read_table read_forcing read_map write_table curve migration parameters list"),
        *each("editor:{}", "populations metiers zones measures scenarios"),
        *each("zones:{}", "closure named download survey effort shape coast read-upload"),
        *each("preview:{}", "tac mesh effort present"),
        *each("runs:{}", "list new detail"),
        *each("compare:{}", "new of-runs detail sureness cancel-sureness brief"),
        *each("api:comparison-{}", "places sureness brief"),
        *each("experiments:{}", "list new parameters detail"),
        *each("api:fishery-{}", "errors warnings plausibility preview"),
        "fisheries:forcing-download",
        *("hindcast-calibrate", "api:fishery-hindcast", "api:fishery-calibrate", "api:fishery-advice"),
        *("hindcast-maps", "api:fishery-landings"),
        *each("api:revision-{}", "detail differences document"),
        *each("api:run-{}", "bundle document result"),
        *each("api:run-{}", RESULT_VIEWS),
        *each("api:comparison-{}", RESULT_VIEWS),
        *each("api:experiment-{}", "csv result so-far spec table"),
        *each("admin:fisheries_{}_history", [*ENTITIES, "fishery"]),
        *each("admin:{}_history", "runs_run experiments_experiment"),
    ],
    (VIEWER, EDITOR): [
        *each("editor:{}", "settings edit new copy delete"),
        "zones:edit",
        *each("api:{}-detail", [*ENTITIES, "run", "comparison", "experiment"]),
        *each("api:fishery-{}", "detail document gis forcing status-quo"),
        *("hindcast", "advice", "api:fishery-observations", "api:fishery-points"),
        *each("fisheries:{}", "status-quo names"),
        *each("admin:fisheries_{}_change", [*ENTITIES, "fishery"]),
        *each("admin:{}_change", "runs_run experiments_experiment"),
    ],
    (EDITOR, EDITOR): [
        *each("editor:{}", "try"),
        "api:fishery-rules",
        *each("zones:{}", "new upload land"),
        *("fisheries:restore", "runs:cancel", "compare:cancel"),
        *each("experiments:{}", "cancel resume apply undo"),
        *each("api:{}", "revision-restore run-cancel comparison-cancel"),
        *each("api:experiment-{}", "apply cancel resume scenario undo"),
        *each("admin:fisheries_{}_delete", ENTITIES),
        *each("admin:{}_delete", "runs_run experiments_experiment"),
    ],
    (VIEWER, OWNER): ["fisheries:sharing"],
    (OWNER, OWNER): [
        *("fisheries:delete", "admin:fisheries_fishery_delete", "imports:detail", "imports:cancel"),
        *each("{}", "compare:links compare:revoke api:comparison-links api:comparison-revoke"),
        *each("api:{}", "import-detail import-cancel membership-detail"),
        *each("admin:imports_import_{}", "change history delete"),
    ],
    (SUPERUSER, SUPERUSER): [
        *each("admin:{}_add", "fisheries_fishery imports_import runs_run experiments_experiment"),
        *("metrics", "remove-user"),
        *("admin:auth_*", "admin:autocomplete", "admin:"),
    ],
}
DELETED_BY_OWNERS = ["api:fishery-detail"]
METHODS = ("get", "post", "put", "patch", "delete")
WRITING = re.compile(r'(INSERT INTO|UPDATE|DELETE FROM) "(?!django_session|accounts_|knox_)')


def routes(patterns=None, address="", namespace=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{namespace}{pattern.namespace}:" if pattern.namespace else namespace
            yield from routes(pattern.url_patterns, address + str(pattern.pattern), inner)
        else:
            yield namespace + (pattern.name or ""), address + str(pattern.pattern)


@cache
def access_to(name):
    return [who for who, names in ACCESS.items() if any(fnmatchcase(name, pattern) for pattern in names)]


def test_every_route_says_who_may_use_it():
    names = {name for name, _ in routes()}
    assert {name: access_to(name) for name in names if len(access_to(name)) != 1} == {}
    listed = {name for group in ACCESS.values() for name in group if "*" not in name}
    assert listed - names == set()


@pytest.fixture
def things(ann, api, work):
    """One of everything that an address can name, all Ann's, by model name."""
    data = under(bay() | {"months": 24}, {"kind": "closure", "zone": "box"})
    data["name"] = SECRET
    for collection in ROWS:
        data[collection][0]["description"] = SECRET
    fishery = editing.create(validate(data), ann)
    editing.save_settings(fishery, {"description": SECRET}, ann)
    comparison = queue_comparison(fishery, ann, [None, "managed"])
    runs = [work(entry.run) for entry in comparison.entries.all()]
    invite(fishery, ann, "viewer", SECRET)
    issue(ann, SECRET)
    queue_check(comparison, ann, recruitment_sd=0)
    (link := make_link(comparison, ann, 1, SECRET)).revoke()
    spec = {"kind": "replicates", "name": SECRET, "replicates": 2, "outputs": [{"table": "biomass"}]}
    assert api.post("/api/v1/experiments/", {"fishery": fishery.pk, "spec": spec}).status_code == 201
    upload = SimpleUploadedFile(f"{SECRET}.zip", b"PK")
    assert api.post("/api/v1/imports/", {"file": upload}, format="multipart").status_code == 201
    return {
        **{row._meta.model_name: row.objects.filter(fishery=fishery).first() for row in ROWS.values()},
        "fishery": fishery,
        "revision": fishery.revisions.get(version=1),
        "membership": Membership.objects.create(
            fishery=fishery, user=User.objects.create_user("cat"), role="viewer"
        ),
        "run": runs[0],
        "link": link,
        "comparison": comparison,
        "experiment": Experiment.objects.get(),
        "import": Import.objects.get(),
        "user": ann,
        "group": Group.objects.create(name=SECRET),
    }


def address_of(name, pattern, things):
    if name.startswith("admin:"):
        subject = re.match(r"admin/\w+/(\w+)/|", pattern)[1]
    else:
        first = re.match(r"(?:api/v1/\^?)?(\w*)", pattern)[1]
        subject = re.sub("ies$", "y", first).removesuffix("s")
    fishery_type = apps.get_model("contenttypes.ContentType").objects.get_for_model(things["fishery"])
    own = things.get(subject, things["fishery"]).pk
    values = {
        **dict.fromkeys(("pk", "id", "object_id"), own),
        "row": things["measure"].pk,
        "row_id": things["zone"].pk,
        "collection": "measures",
        "version": 1,
        "link": things["link"].pk,
        "token": things["link"].token,
        "kind": "replicates",
        "app_label": "fisheries",
        "content_type_id": fishery_type.pk,
        "url": "nowhere",
        "uidb64": "MQ",
        "page": "glossary.html",
    }
    wanted = re.findall(r"<(?:\w+:)?(\w+)>", pattern)
    if name.endswith(":"):  # a catch-all, which has no name to reverse
        return "/" + re.sub(r"\(\?P<url>.*|<[\w:]+>", lambda found: str(values[wanted[0]]), pattern)
    return reverse(name, kwargs={key: values[key] for key in wanted})


def state_of(fishery, who):
    """What only editors may change. Viewers may add runs of their own, and other users nothing."""
    stored = Fishery.objects.filter(pk=fishery.pk)
    jobs = ["runs", "comparisons", "experiments"] if who < VIEWER else []
    return list(stored.values_list("version", "owner", "memberships", *jobs))


def refused(response):
    to = response.headers.get("Location", "")
    # The admin answers an id that it may not show with a redirect to its index.
    return (
        response.status_code in (401, 403, 404)
        or to.startswith(("/accounts/sign-in/", "/admin/login/"))
        or to == "/admin/"
    )


def arguments_for(name, method, fishery):
    """With a body that names Ann's things wherever a body can, and that many forms would accept."""
    body = {"fishery": fishery.pk, "name": "intruder", "user": "bob", "role": "owner", "post": "yes"}
    special = {"zones:named": {"zone": "box"}, "api:experiment-scenario": {"design": 1, "name": "intruder"}}
    arguments = {"data": special.get(name, None if method == "get" else body)}
    if method != "get" and (name.startswith("api:") or method != "post"):
        arguments["content_type"] = "application/json"
    return arguments


def faults_of(client, who, name, method, address, fishery, before):
    """Make one request, undo it, and say what was wrong with the answer."""
    writes = method == "post" or (method != "get" and name.startswith("api:"))
    least = OWNER if method == "delete" and name in DELETED_BY_OWNERS else access_to(name)[0][writes]
    connection.queries_log.clear()  # once it is full, nothing more is captured
    with transaction.atomic(), CaptureQueriesContext(connection) as queries:
        response = getattr(client, method)(address, **arguments_for(name, method, fishery))
        text = response.getvalue().decode(errors="replace")
        written = [query["sql"][:60] for query in queries if WRITING.match(query["sql"])]
        changed = bool(written) and state_of(fishery, who) != before
        transaction.set_rollback(True)

    status = response.status_code
    turned_away = refused(response) or status == 405 or (name == "admin:" and status == 302)
    welcome = who >= max(least, USER) and method == "get" and name not in ("api:", "admin:login", *BY_LINK)
    verdicts = {
        "crashed": status >= 500 and (name, status) != ("health", 503),  # no worker takes the jobs here
        "showed Ann's things": who < VIEWER and SECRET in text,
        f"wrote {written[:1]}": written and (not writes or who < least or (who < EDITOR and changed)),
        "let them in": who < least and not turned_away,
        "kept them out": welcome and refused(response) and name not in NOT_SET_UP,
    }
    where = f"{who.name} {method.upper()} {address} ({name}): {status}"
    return [f"{where} {fault}" for fault, found in verdicts.items() if found]


def test_nobody_gets_in_where_they_do_not_belong(things, bob):
    fishery, client, faults = things["fishery"], Client(raise_request_exception=False), []
    addresses = [(name, address_of(name, pattern, things)) for name, pattern in routes()]
    for who in (STRANGER, USER, VIEWER, EDITOR):
        if who == USER:
            client.force_login(bob)
        if who >= VIEWER:
            fishery.memberships.update_or_create(user=bob, defaults={"role": who.name.lower()})
        cookies, before = deepcopy(client.cookies), state_of(fishery, who)
        for name, address in addresses:
            # Pages take any method but POST for a GET, so one other stands for them all.
            for method in METHODS if name.startswith("api:") else ("get", "post", "delete"):
                faults += faults_of(client, who, name, method, address, fishery, before)
                client.cookies = deepcopy(cookies)  # the request may have signed them out
    assert not faults, "\n".join(faults)


def test_a_live_link_opens_its_two_pages_and_nothing_else(things, ann):
    fishery, client, faults = things["fishery"], Client(raise_request_exception=False), []
    things["link"] = make_link(things["comparison"], ann, 1)
    addresses = {name: address_of(name, pattern, things) for name, pattern in routes()}
    for name in BY_LINK:
        assert client.get(addresses[name]).status_code == 200
        assert {getattr(client, method)(addresses[name]).status_code for method in METHODS[1:]} == {405}
    assert not client.cookies
    before = state_of(fishery, STRANGER)
    for name in addresses.keys() - BY_LINK:
        address = f"{addresses[name]}?token={things['link'].token}"
        faults += faults_of(client, STRANGER, name, "get", address, fishery, before)
    assert not faults, "\n".join(faults)
