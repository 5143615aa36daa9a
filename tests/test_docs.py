"""The manual's commands and programs run, its formulas are valid, and its links lead somewhere."""

import math
import re
import runpy
import shlex
from pathlib import Path

import pytest
import shapely

from fisheryapp.cli import main
from simengine import documents
from simengine.examples import example
from simengine.formats.bundle import Bundle, write_bundle
from simengine.formats.gis import Shape, write_shapes
from simengine.formula import parse
from simengine.mixed.spec.vocabulary import VOCABULARIES
from tests.isisfish.builder import small_simulation_zip
from tests.manual import PAGES, ROOT, blocks, text_of

# These run every block of their page, so a new one needs no entry here.
PAGES_RUN_ELSEWHERE = {
    "docs/tutorial-scientist.md": ["tests/test_tutorial.py"],
    "docs/library.md": ["tests/test_tutorial.py"],
    "docs/api.md": ["tests/web/test_serve.py", "tests/browser/test_api_examples.py"],
}
# What is slow, or needs a server or an installation, and the file that runs it in its own setting.
COMMANDS_RUN_ELSEWHERE = {
    "halieus reproduce aggregations": "tests/models/test_aggregations.py",
    "halieus reproduce shadys": "tests/models/test_shadys.py",
    "./run": "tests/web/test_serve.py",
    "./check": ".ci/run",
    "pip install -c constraints.txt .": "scripts/install",
    "pip install git+file:///path/to/clone": ".ci/installing.py",
    "pip wheel --no-deps .": ".ci/installing.py",
    "halieus backup halieus.zip": "tests/service/test_backup.py",
    "DATABASE_URL=postgresql://... HALIEUS_HOME=/srv/halieus halieus restore halieus.zip": (
        "tests/service/test_backup.py"
    ),
}
# CI has no Docker engine, as docs/deployment.md says.
NEVER_RUN = {
    'echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > .env',
    "docker compose up -d --scale worker=2",
    "docker compose logs web",
}


def commands(page):
    lines = "".join(blocks(page, "sh|bash|shell|console")).replace("\\\n", " ").splitlines()
    return [command for line in lines if (command := re.sub(r"(^|\s+)#.*", "", line))]


def programs(page):
    """A block of Python that imports nothing is a formula."""
    return [block for block in blocks(page, "python") if re.search(r"^(from|import) ", block, re.M)]


@pytest.fixture
def halieus(tmp_path, monkeypatch, capsys):
    """Does as a shell would with `halieus ... [> FILE]`, but in this process, which has the engine loaded."""
    monkeypatch.chdir(tmp_path)

    def run(command):
        call, _, output = command.partition(" > ")
        program, *arguments = shlex.split(call)
        assert program == "halieus", f"Nothing runs this: {command}"
        status, printed = main(arguments), capsys.readouterr()
        assert status == 0, f"{command}\n{printed.err}"
        assert printed.out or Path(arguments[arguments.index("-o") + 1]).stat().st_size, command
        if output:
            Path(output).write_text(printed.out, encoding="utf-8")

    return run


def write_the_readers_files(page, halieus):
    """Those that a page takes its reader to have."""
    if page in ("docs/command-line.md", "docs/isis-fish.md", "docs/status-quo.md"):
        Path("simulation.zip").write_bytes(small_simulation_zip())
        Path("forcing.csv").write_text("year,month,path,value\n2,,/strategies/all year/inactive_days,12\n")
        Path("closure.zip").write_bytes(
            write_shapes([Shape("box", shapely.box(-4, 45, -3, 46))], "shapefile")
        )
    if page == "docs/advice.md":
        Path("dab.csv").write_text(blocks(page, "csv")[0])
    if page == "docs/landings.md":
        tables = [blocks("docs/advice.md", "csv")[0], *blocks(page, "csv")]
        for name, table in zip(("dab.csv", "landings.csv", "effort.csv"), tables, strict=True):
            Path(name).write_text(table)
    if page == "docs/results.md":
        Path("run-3-bundle.zip").write_bytes(write_bundle(Bundle(example("mixed-2005"), "zg3-4", years=2)))
    if page == "docs/document.md":
        Path("bay.json").write_text(blocks(page, "json")[0], encoding="utf-8")
    if page == "docs/experiments.md":
        Path("risk.json").write_text(blocks(page, "json")[0])
        Path("fishery.json").write_text(documents.dumps(example("mixed-2005")).replace("pop1", "sole"))
        halieus("halieus run fishery.json --table catch_weight --by population,class,year > catch.csv")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page not in PAGES_RUN_ELSEWHERE and (commands(page) or programs(page))]
)
def test_commands_and_programs_run(page, halieus, registries):
    write_the_readers_files(page, halieus)
    for command in commands(page):
        if command not in {*COMMANDS_RUN_ELSEWHERE, *NEVER_RUN}:
            halieus(command)
    for program in programs(page):
        Path("program.py").write_text(program, encoding="utf-8")
        runpy.run_path("program.py")


def test_what_is_left_to_other_files_is_in_the_manual_and_they_exist():
    assert {*COMMANDS_RUN_ELSEWHERE, *NEVER_RUN} <= {command for page in PAGES for command in commands(page)}
    for file in COMMANDS_RUN_ELSEWHERE.values():
        assert (ROOT / file).is_file(), file
    for page, files in PAGES_RUN_ELSEWHERE.items():
        assert all(page in (ROOT / file).read_text() for file in files), page


@pytest.mark.parametrize(("scenario", "fishing_mortality"), [("today", 0.305), ("cut", 0.305 / 2)])
def test_the_minimal_document_follows_the_catch_equation(scenario, fishing_mortality, halieus):
    write_the_readers_files("docs/document.md", halieus)
    halieus(
        f"halieus run bay.json --years 1 --scenario {scenario} --table catch_weight --by year > catch.csv"
    )
    expected_kg = 0
    for biomass_kg, selectivity in ((100_000, 0.5), (180_000, 1), (400_000, 1)):
        fishing = selectivity * fishing_mortality
        expected_kg += biomass_kg * fishing / (fishing + 0.2) * (1 - math.exp(-fishing - 0.2))
    # Months differ in their days at sea, which the yearly equation ignores.
    assert float(Path("catch.csv").read_text().split(",")[-1]) == pytest.approx(expected_kg, rel=1e-3)
    assert scenario != "today" or f"about {expected_kg / 1000:.0f} tonnes" in text_of("docs/document.md")


@pytest.mark.parametrize("page", [*PAGES, "CONTRIBUTING.md"])
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        linked = (ROOT / page).parent / target if target else ROOT / page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(linked), re.M)
            anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in anchors, target


def test_the_manuals_formulas_are_valid_where_it_puts_them():
    curves, migration, recruitment = blocks("docs/formulas.md", "python")
    (action,) = blocks("docs/policies.md", "python")
    kinds = ("growth", "weight", "capture", "births", "migration", "recruitment", "action")
    for kind, source in zip(kinds, [*curves.splitlines(), migration, recruitment, action], strict=True):
        parse(source).check(VOCABULARIES[kind], ["poor_months"])
