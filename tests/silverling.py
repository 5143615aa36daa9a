"""The invented stock of docs/tutorial-assessment.md."""

from contextlib import chdir

from tests.manual import blocks


def write_silverling(folder):
    """Runs the tutorial's program, and gives the files that it wrote."""
    (program,) = blocks("docs/tutorial-assessment.md", "python")
    with chdir(folder):
        exec(program, {})
    return sorted((folder / "silverling").iterdir())
