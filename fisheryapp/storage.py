"""The folder of uploads and results."""

import os
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage


class DurableStorage(FileSystemStorage):
    """A file is on the disk before any row names it, so that a power cut cannot leave half a result."""

    def save(self, *arguments: Any, **options: Any) -> str:
        name = super().save(*arguments, **options)
        path = Path(self.path(name))
        for written in (path, path.parent):
            descriptor = os.open(written, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
        return name
