"""Install the last commit as a wheel and from a git URL, each in a new environment, and use both.

`installing.py install FOLDER` needs only Python and pip, so it can run while `.venv` is being made.
`installing.py use FOLDER` needs the tests' own packages.
"""

import os
import re
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

PACKAGES = ("halieus", "simengine", "fisheryapp", "frontend")
# One from each package that carries files for the browser.
STATIC_FILES = (
    *("halieus/map.js", "plotly/plotly.min.js", "leaflet/leaflet.js", "admin/css/base.css"),
    *("bootstrap/css/bootstrap.min.css", "drf_spectacular_sidecar/swagger-ui-dist/swagger-ui-bundle.js"),
)
CATCH_FROM_THE_LIBRARY = """
import halieus
print(halieus.load("example:mixed-2005").run("none", years=2).table("catch_weight")["value"].item())
"""
PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")


def output_of(*command: object) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


def wheel(folder: Path, clone: Path) -> str:
    output_of(*PIP, "wheel", "--no-deps", "--wheel-dir", folder, clone)
    return str(next(folder.glob("halieus-*.whl")))


def git_url(folder: Path, clone: Path) -> str:
    return f"git+{ROOT.as_uri()}"


def install(source: str, folder: Path, clone: Path) -> None:
    venv.create(folder / "venv", symlinks=True)
    python, constraints = folder / "venv/bin/python", clone / "constraints.txt"
    output_of(*PIP, "--python", python, "install", "--no-compile", "-c", constraints, source)
    (installed,) = folder.glob("venv/lib/*/site-packages")
    tracked = output_of("git", "-C", clone, "ls-files", "-z", *PACKAGES).split("\0")
    missing = [name for name in tracked if not (installed / name).exists()]
    assert not missing, f"These are not installed; see package-data in pyproject.toml: {missing}"


def use(folder: Path) -> None:
    from tests.service.installations import catches, installation, queue_run, serving
    from tests.web.live import DIRECT

    server = installation(folder, "--processes=1", HALIEUS_SILENCE_SECONDS="60")
    server.program = [str(folder / "venv/bin/halieus")]
    for variable in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "NUMBA_CACHE_DIR"):
        server.environment.pop(variable, None)
    with serving(server):
        page = DIRECT.open(server.url).read().decode()
        assert "Sign in" in page
        for name in (*STATIC_FILES, *re.findall(r'"/static/([^"]+)"', page)):
            assert DIRECT.open(f"{server.url}/static/{name}").read(), name
        for name in ("", "fields/mixed.html", "images/film.png", "search/search_index.json", "search.js"):
            assert DIRECT.open(f"{server.url}/help/{name}").read(), name
        server.finished(run := queue_run(server))
        served = sum(row["value"] for row in catches(server, run))
    options = ("--scenario", "none", "--years", 2, "--table", "catch_weight", "--by", "year")
    rows = server.halieus("run", "example:mixed-2005", *options).split()[1:]
    printed = sum(float(row.split(",")[1]) for row in rows)
    assert served > 0 and abs(printed / served - 1) < 1e-9, (printed, served)
    in_library = float(output_of(folder / "venv/bin/python", "-I", "-c", CATCH_FROM_THE_LIBRARY))
    assert abs(in_library / served - 1) < 1e-9, (in_library, served)


def main(stage: str, scratch: Path) -> None:
    scratch.mkdir(exist_ok=True)
    os.chdir(scratch)
    clone, sources = scratch / "clone", {"wheel": wheel, "git_url": git_url}
    if stage == "install":
        output_of("git", "clone", "--quiet", ROOT, clone)

    def prove(name: str) -> None:
        folder = scratch / name
        if stage == "install":
            folder.mkdir()
            install(sources[name](folder, clone), folder, clone)
        else:
            use(folder)
        print(f"{name}: {stage} passed")

    with ThreadPoolExecutor() as pool:
        list(pool.map(prove, sources))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).resolve())
