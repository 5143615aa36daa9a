"""The invented stock of docs/tutorial-assessment.md."""

import runpy
from contextlib import chdir
from pathlib import Path

from tests.manual import blocks


def write_silverling(folder):
    """Runs the tutorial's program, and gives the files that it wrote."""
    (program,) = blocks("docs/tutorial-assessment.md", "python")
    with chdir(folder):
        Path("program.py").write_text(program, encoding="utf-8")
        runpy.run_path("program.py")
    return sorted((folder / "silverling").iterdir())
