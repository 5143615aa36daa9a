"""The built manual, kept in memory.

A server builds it when Help is first opened, so its reference pages describe what is really installed.
"""

import logging
import subprocess
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path

PACKAGES_FOLDER = Path(__file__).parents[2]

logger = logging.getLogger(__name__)
_building = threading.Lock()


def manual_files() -> dict[str, bytes]:
    """Each file's content by its address, such as `models/shadys.html`. Empty if the build failed."""
    with _building:
        return _build()


@cache
def _build() -> dict[str, bytes]:
    with tempfile.TemporaryDirectory(prefix="halieus-manual-") as folder:
        # In a process of its own, so that the server does not keep MkDocs and every model loaded.
        command = [sys.executable, "-m", "fisheryapp.help.build", folder]
        done = subprocess.run(command, cwd=PACKAGES_FOLDER, capture_output=True, text=True)
        if done.returncode:
            logger.error("The manual could not be built:\n%s", done.stderr)
            return {}
        files = (path for path in Path(folder).rglob("*") if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
