"""The README's commands run, the manual's formulas are valid, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from fisheryapp.cli import _parser, main
from simengine.formula import parse
from simengine.mixed.vocabulary import VOCABULARIES

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


def commands(page):
    for block in blocks(page, "sh"):
        for line in block.replace("\\\n", " ").splitlines():
            if line.startswith("halieus "):
                yield shlex.split(re.split(r" [|>&]", line)[0], comments=True)[1:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_is_valid_and_those_that_need_no_file_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in commands(page):
        _parser().parse_args(command)
        reads_a_file = any(re.search(r"\.(csv|json|zip|nc)$", word) for word in command)
        # Each model's own tests run what `reproduce` prints for it, which takes long.
        is_quick = command[0] in ("run", "parameters") or command == ["reproduce", "mixed-2005"]
        if is_quick and not reads_a_file:
            assert main(command) == 0, command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (
                target
            )


def test_the_manuals_formulas_are_valid_where_it_puts_them():
    curves, migration, recruitment = blocks(ROOT / "docs/formulas.md", "python")
    (action,) = blocks(ROOT / "docs/policies.md", "python")
    kinds = ("growth", "weight", "capture", "births", "migration", "recruitment", "action")
    for kind, source in zip(kinds, [*curves.splitlines(), migration, recruitment, action], strict=True):
        parse(source).check(VOCABULARIES[kind], ["poor_months"])
