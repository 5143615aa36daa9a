import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")

SHARED = Path(__file__).resolve().parents[2] / "shared"
SLOWEST_FOLDERS = ("service", "browser")


def pytest_collection_modifyitems(items):
    """Files are handed to the processes in this order. With the slow ones first, no core idles at the end."""
    items.sort(key=lambda item: item.path.parent.name not in SLOWEST_FOLDERS)


def pytest_collection_finish():
    """The libraries are loaded by now, and searching them for garbage again and again is slow."""
    gc.freeze()


def unavailable(reason):
    """Skip on a developer's machine, but fail in CI, where everything must be there."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def require_r_packages(*names):
    loading = "; ".join(f"library({name})" for name in names)
    if (
        not shutil.which("Rscript")
        or subprocess.run(["Rscript", "-e", loading], capture_output=True).returncode
    ):
        unavailable(f"R with {' and '.join(names)} is not installed")


@pytest.fixture
def registries():
    """Undoes whatever a test registers as a plug-in."""
    from simengine import plugins, registry
    from simengine.mixed.rules.rule import RULES

    before = [(each, dict(each)) for each in (plugins.MEASURE_KINDS, plugins.TABLES, RULES, registry.ADDED)]
    yield
    for each, entries in before:
        each.clear()
        each.update(entries)


@pytest.fixture(scope="session")
def sample_plugin(tmp_path_factory):
    """A folder in which pip has installed the sample plug-in. Put it on PYTHONPATH to have it."""
    folder = tmp_path_factory.mktemp("plugin")
    source = shutil.copytree(Path(__file__).parent / "plugins/sample", folder / "source")
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--target",
        folder / "site",
        source,
    ]
    if (done := subprocess.run(pip, capture_output=True, text=True)).returncode:
        unavailable(f"pip could not install the sample plug-in: {done.stderr[-300:]}")
    return folder / "site"


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        unavailable("the reference data in ../shared is absent")
    return SHARED


@pytest.fixture(scope="session")
def biscay(shared):
    """The whole Bay of Biscay fishery, as a document."""
    from simengine.formats.isisfish import import_zip

    return import_zip((shared / "biscay/whole/simulation.zip").read_bytes()).document
