"""Every public name of the library says what it is, names its arguments, and has an example that runs."""

import doctest
import inspect
import re

import pytest

import halieus
from tests.compatibility.interfaces import front_door

# A method that two classes share is listed once.
PUBLIC = {"halieus": halieus} | dict({id(value): (name, value) for name, value in front_door()}.values())

pytestmark = pytest.mark.filterwarnings("ignore::halieus.HalieusWarning")


@pytest.mark.parametrize("name", PUBLIC)
def test_it_describes_each_argument_and_no_other(name):
    value = PUBLIC[name]
    assert (value.__doc__ or "").strip()
    if inspect.isfunction(value):
        section = value.__doc__.partition("Args:")[2].partition("Example:")[0]
        indent = re.match(r"\n?( *)", section)[1]
        described = re.findall(rf"^{indent}(\w+): \S", section, re.M)
        assert described == [each for each in inspect.signature(value).parameters if each != "self"]


@pytest.mark.parametrize("name", PUBLIC)
def test_its_example_runs_and_prints_what_it_shows(name, tmp_path, monkeypatch, registries):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"halieus": halieus}, name, None, 0)
    assert any(step.want for step in example.examples), "It needs an example that shows an answer."
    report = []
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, out=report.append)
    assert not outcome.failed, "".join(report)
