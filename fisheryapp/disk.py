"""Room on the disk of HALIEUS_HOME. Files leave a margin free, as SQLite needs room even to delete a row."""

import logging
import os
import shutil
from contextlib import suppress
from pathlib import Path

from django.conf import settings

MARGIN_BYTES = 32 * 2**20
# A file of half the margin, which is given up when something else fills the disk.
BALLAST = "reserved-space"

logger = logging.getLogger(__name__)


def has_room(folder: Path, size: int = 0) -> bool:
    """Whether a file of this size would leave the margin free."""
    free, margin = _free_and_margin(folder)
    return free - size >= margin


def make_room() -> None:
    """Cheap enough to call before each use of the database."""
    free, margin = _free_and_margin(settings.HALIEUS_HOME)
    if free < margin // 4:
        with suppress(FileNotFoundError):
            (settings.HALIEUS_HOME / BALLAST).unlink()
            logger.error("The disk is full. Its reserved space is now in use, so that work can be deleted")


def reserve_room() -> None:
    ballast = settings.HALIEUS_HOME / BALLAST
    free, margin = _free_and_margin(settings.HALIEUS_HOME)
    if free > 2 * margin and not ballast.exists():
        ballast.write_bytes(os.urandom(margin // 2))  # zeros take no room on a disk that compresses
    make_room()


def _free_and_margin(folder: Path) -> tuple[int, int]:
    usage = shutil.disk_usage(next(each for each in (folder, *folder.parents) if each.exists()))
    return usage.free, min(MARGIN_BYTES, usage.total // 20)
