"""Stored runs as the cases that simengine.comparison reads."""

import io
import threading
import time
from collections.abc import Hashable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any
from uuid import uuid4

import xarray as xr
from django.core.files.base import ContentFile
from django.db import IntegrityError

import simengine
from fisheryapp.errors import Conflict
from fisheryapp.runs.models import Cross, Run
from fisheryapp.runs.open_results import borrowed
from simengine import registry
from simengine.comparison.cases import COLLECTION_OF, Case
from simengine.errors import InputError
from simengine.formats import netcdf
from simengine.names import display_name
from simengine.plausibility import Implausibility
from simengine.request import Margin

# A cross is worked out inside a request, so its size, its time and how many go on at once are bounded.
MAX_CROSS_VALUES = 20_000_000
MAX_CROSS_SECONDS = 30
CROSSES_KEPT = 20  # for each run
REMEMBERED_RUNS = 128
ADVICE = "Download the run's bundle, and ask `halieus run` for the table."

_turns = threading.BoundedSemaphore(2)


@lru_cache(REMEMBERED_RUNS)
def _memo_of(result_name: str) -> dict[Hashable, Any]:
    """Small things read from a result. They cannot go stale, as a result's name is never used again."""
    return {}


class RunCase(Case):
    def __init__(self, name: str, run: Run, files: ExitStack) -> None:
        run.check_has_result()
        super().__init__(name, run.bundle(with_start=False))
        self.run, self._files = run, files
        self.memo = _memo_of(run.result.name)
        self._crosses: dict[Margin, xr.Dataset] = {}

    @cached_property
    def result(self) -> xr.Dataset:
        return self._files.enter_context(borrowed(self.run))

    @property
    def engine_version(self) -> str:
        return self.run.engine_version

    def shown(self, dimension: str, label: str) -> str:
        """Display names decide no number, so today's serve for an earlier run too."""
        today = display_name(self.run.fishery.document(), COLLECTION_OF.get(dimension, ""), label)
        return today if today != label else super().shown(dimension, label)

    def _judge(self) -> Implausibility | None:
        return None if self.run.implausible is False else super()._judge()

    def recompute(self, margin: Margin) -> xr.Dataset:
        if margin not in self._crosses:
            key = f"{margin.table}:{','.join(margin.by)}"
            file = self._kept(key) or io.BytesIO(self._work_out(margin, key))
            self._crosses[margin] = self._files.enter_context(netcdf.open_result(file))
        return self._crosses[margin]

    def _kept(self, key: str) -> Any:
        cross = self.run.crosses.filter(margin=key).first()
        if cross is None or not cross.file.storage.exists(cross.file.name):
            return None
        return self._files.enter_context(cross.file.storage.open(cross.file.name))

    def _work_out(self, margin: Margin, key: str) -> bytes:
        lacks = f"This run did not store '{margin.table}' by {', '.join(margin.by) or 'time alone'}"
        if self.engine_version != simengine.__version__:
            raise InputError(
                f"{lacks}, and was made by another version of Halieus, {self.engine_version}. Run it again."
            )
        if self.size_of(margin) > MAX_CROSS_VALUES:
            raise InputError(f"{lacks}, and that is too large to work out here. {ADVICE}")
        if not _turns.acquire(timeout=MAX_CROSS_SECONDS):
            raise Conflict(f"{lacks}, and the server is busy working out others. Try again shortly.")
        deadline = time.monotonic() + MAX_CROSS_SECONDS

        def keep_to_time(done: float) -> None:
            if time.monotonic() > deadline:
                raise InputError(f"{lacks}, and it takes too long to work out here. {ADVICE}")

        try:
            request = replace(self.run.request(), margins=[margin])
            content = netcdf.to_bytes(registry.simulate(self.document, request, keep_to_time))
        finally:
            _turns.release()
        cross = Cross(run=self.run, margin=key)
        try:
            cross.file.save(f"crosses/{uuid4().hex}.nc", ContentFile(content))
        except IntegrityError:  # the run was deleted meanwhile
            cross.file.delete(save=False)
        for old in self.run.crosses.all()[CROSSES_KEPT:]:
            old.delete()
        return content


@contextmanager
def opened(named_runs: Iterable[tuple[str, Run]]) -> Iterator[list[RunCase]]:
    """Files are opened as they are needed: finish with the cases inside the block."""
    with ExitStack() as files:
        yield [RunCase(name, run, files) for name, run in named_runs]
