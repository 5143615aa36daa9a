"""The library, `run`, `build` and `experiment` need nothing that only POSIX has. No test runs on Windows."""

import ast
import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from simengine import files
from tests.cli import without_posix

ROOT = Path(__file__).parents[2]
SESSION = """
import json, pkgutil, sys
from importlib import import_module
from pathlib import Path

import shapely

import halieus, simengine
from fisheryapp.cli import main
from simengine.formats.gis import Shape, write_shapes
from simengine.geometry.coastline import land

def command(line, status=0):
    assert main(line.split()) == status, line

for package in (halieus, simengine):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        import_module(module.name)

table = "age,N,F,M,Mat,SWt,CWt\\n1,900,0.1,0.2,0,0.2,0.3\\n2,500,0.3,0.2,1,0.6,0.7\\n3+,400,0.3,0.2,1,1,1\\n"
Path("céteau.csv").write_text(table, encoding="utf-8-sig", newline="\\r\\n")
command("build --stock céteau鱈=céteau.csv --year 2024 -o pêche.json")
for _ in range(2):
    command("run pêche.json --years 1 -o pêche.nc --table catch_weight --by population")

result = halieus.open_result("pêche.nc")
result.save("pêche.nc")
halieus.load("pêche.json").run(years=1).save("pêche.zip")
assert halieus.load("pêche.zip").run().table("catch_weight").equals(result.table("catch_weight"))

spec = {"kind": "replicates", "replicates": 4, "outputs": [{"table": "biomass"}]}
Path("spec.json").write_text(json.dumps(spec), encoding="utf-16")
for _ in range(2):
    command("experiment pêche.json spec.json --years 1 --workers 2 --chunk-runs 2 -o essai")

for kind, name in (("shapefile", "box.zip"), ("geopackage", "box.gpkg")):
    Path(name).write_bytes(write_shapes([Shape("boîte", shapely.box(-4, 45, -3, 46))], kind))
    command(f"cells {name} --grid=-4,45,-2,46,1,1")
assert land(-70, 0, 0, 50).area

before = Path("pêche.nc").read_bytes()
with open("pêche.nc", "rb"):  # as QGIS would
    command("run pêche.json --years 2 -o pêche.nc", status=2)
assert Path("pêche.nc").read_bytes() == before and not list(Path().rglob("*.part"))
assert "django" not in sys.modules
"""


def test_a_session_under_the_rules_of_windows(tmp_path):
    (tmp_path / "session.py").write_text(SESSION, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-X", "warn_default_encoding", without_posix.__file__, "session.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONPATH": str(ROOT)},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert "population,value\ncéteau鱈," in done.stdout
    assert "pêche.nc: This cannot be written: Permission denied. If another program has it" in done.stderr


def posix_only(source):
    """What a file uses of POSIX on any path, run or not, unless it first asks whether it is there."""
    hidden = {"os": without_posix.OF_OS.split(), "signal": without_posix.OF_SIGNAL.split()}
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names):
                yield from {each.name for each in names} & set(without_posix.MODULES.split())
            case ast.ImportFrom(module, names):
                yield from {module} & set(without_posix.MODULES.split())
                yield from {each.name for each in names} & set(hidden.get(module, ()))
            case ast.Attribute(ast.Name(module), name) if name in hidden.get(module, ()):
                if f'hasattr({module}, "{name}")' not in source:
                    yield name
            case ast.Call(ast.Attribute(_, "read_text" | "write_text" as name), _, keywords):
                if "encoding" not in {each.arg for each in keywords}:
                    yield name


def test_no_line_of_the_library_or_these_commands_needs_posix():
    sample = "import fcntl\nfrom os import fork\nsignal.SIGKILL\npath.read_text()"
    assert set(posix_only(sample)) == {"fcntl", "fork", "SIGKILL", "read_text"}
    folders = ("halieus", "simengine", "fisheryapp/cli")
    sources = [file for folder in folders for file in (ROOT / folder).rglob("*.py") if file.stem != "service"]
    assert {file: used for file in sources if (used := list(posix_only(file.read_text("utf-8"))))} == {}


@pytest.mark.parametrize("refusals", [1, len(files.REPLACE_PAUSES_SECONDS)])
def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_replaced(tmp_path, monkeypatch, refusals):
    replace, errors = Path.replace, [PermissionError(errno.EACCES, "Access is denied")] * refusals

    def held(draft, target):
        if errors:
            raise errors.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    files.write_file(str(tmp_path / "result.nc"), b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"new"]
