"""The scientist's tutorial and the library's guide run as written, and print what they show."""

import doctest
import re
import runpy

import pytest

from tests.manual import blocks, text_of

# A block of code, and the block of its output if one follows.
STEP = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.S | re.M)


@pytest.mark.filterwarnings("ignore::halieus.HalieusWarning")
@pytest.mark.parametrize("page", ["docs/tutorial-scientist.md", "docs/library.md"])
def test_every_block_runs_in_order_and_prints_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    text = text_of(page)
    steps = STEP.findall(text)
    assert steps and sum(2 if shown else 1 for _, shown in steps) == text.count("```") // 2
    monkeypatch.chdir(tmp_path)
    variables = {}
    for code, shown in steps:
        (tmp_path / "step.py").write_text(code, encoding="utf-8")
        variables = runpy.run_path("step.py", variables)
        printed, options = capsys.readouterr().out, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(shown, printed, options), f"{code}\n{printed}"


def test_the_tutorial_imports_only_the_front_door():
    code = "".join(blocks("docs/tutorial-scientist.md", "python"))
    assert re.findall(r".*\bimport\b.*", code) == ["import halieus"]
