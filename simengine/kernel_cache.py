"""A place for compiled kernels when Numba has none. It would then refuse even to define them."""

import atexit
import logging
import os
import shutil
import sys
import tempfile
from pathlib import Path

logger = logging.getLogger(__name__)  # it is told of each kernel that is compiled


def provide() -> None:
    """Numba tries NUMBA_CACHE_DIR, the package's own folder, and the user's cache. We add two more."""
    if any(map(_is_writable, _numbas_places())):
        return
    home = os.environ.get("HALIEUS_HOME", "")
    if _is_writable(home, mode=0o700) and _is_writable(f"{home}/kernels"):
        folder = str(Path(home, "kernels").expanduser().resolve())
    else:
        # Never a name that others could guess, as Numba runs what it finds there.
        folder = tempfile.mkdtemp(prefix="halieus-kernels-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ["NUMBA_CACHE_DIR"] = folder
    if numba := sys.modules.get("numba"):
        numba.config.reload_config()


def _numbas_places() -> list[str]:
    if sys.platform == "win32":
        users_cache = os.environ.get("LOCALAPPDATA", "~/AppData/Local")
    elif sys.platform == "darwin":
        users_cache = "~/Library/Caches"
    else:
        users_cache = os.environ.get("XDG_CACHE_HOME", "~/.cache")
    beside_kernels = Path(__file__).parent / "mixed" / "runtime" / "__pycache__"
    return [os.environ.get("NUMBA_CACHE_DIR", ""), str(beside_kernels), f"{users_cache}/numba"]


def _is_writable(name: str, mode: int = 0o777) -> bool:
    if not name:
        return False
    try:
        folder = Path(name).expanduser()
        folder.mkdir(mode, parents=True, exist_ok=True)
    except (OSError, RuntimeError):  # the second, for a user with no home
        return False
    return os.access(folder, os.W_OK)
