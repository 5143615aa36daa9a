"""Populations kept for later: at the end of a result, and in the checkpoints of a run."""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from hashlib import blake2b
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from simengine import __version__
from simengine.errors import InputError, Problem
from simengine.models.aggregations.spec import Aggregations
from simengine.models.aggregations.year import Population
from simengine.request import Indices, RunRequest

MAX_SAVED_RUNS = 20

Arrays = dict[str, NDArray[Any]]

_GROUPS = ("adults", "older_brood", "newer_brood")
_COUNTERS = ("width", "age", "widening_years", "pattern", "pattern_years")
_VARIABLES = {
    "end_adults": ("end_adult_trait", "end_adult"),
    "end_older_brood": ("end_brood_trait", "end_older_mother"),
    "end_newer_brood": ("end_brood_trait", "end_newer_mother"),
    "end_closed": ("end_row", "end_column"),
    **{f"end_{name}": () for name in (*_COUNTERS, "replicate")},
}


def packed(populations: Sequence[Population]) -> Arrays:
    """Arrays with a leading run axis. Runs with fewer fish are padded with NaN."""
    arrays: Arrays = {
        f"end_{name}": np.array([getattr(each, name) for each in populations]) for name in _COUNTERS
    }
    arrays["end_closed"] = np.array([each.closed for each in populations], dtype=np.int8)
    for name in _GROUPS:
        groups = [getattr(each, name) for each in populations]
        longest = max(1, *(group.shape[1] for group in groups))  # NetCDF has no empty dimension
        arrays[f"end_{name}"] = np.array(
            [
                np.pad(group, ((0, 0), (0, longest - group.shape[1])), constant_values=np.nan)
                for group in groups
            ]
        )
    return arrays


def unpacked(arrays: Mapping[Any, Any], run: int) -> Population:
    groups = (np.asarray(arrays[f"end_{name}"][run], dtype=np.float32) for name in _GROUPS)
    adults, older, newer = (group[:, ~np.isnan(group[0])] for group in groups)
    closed = np.array(arrays["end_closed"][run], dtype=bool)
    return Population(adults, older, newer, closed, *(int(arrays[f"end_{name}"][run]) for name in _COUNTERS))


def with_end(result: xr.Dataset, populations: Sequence[Population], replicates: Indices) -> xr.Dataset:
    arrays = packed(populations) | {"end_replicate": replicates}
    return result.assign(
        {name: (("run", *axes), arrays[name], {"units": "1"}) for name, axes in _VARIABLES.items()}
    )


def starting_population(document: Aggregations, start: xr.Dataset | None, replicate: int) -> Population:
    """A lone earlier run starts every replicate; among several, each goes on from its own."""
    if start is None:
        return Population.empty(document)
    if start.attrs.get("model") != document.model or not set(_VARIABLES) <= set(start.data_vars):
        raise InputError(
            "The earlier result holds no population to go on from. It must come from the aggregations "
            f"model, with one run, or with the usual tables and at most {MAX_SAVED_RUNS} runs."
        )
    earlier = start["end_replicate"].values
    matches = np.flatnonzero(earlier == replicate) if len(earlier) > 1 else np.array([0])
    if len(matches) != 1:
        raise InputError(
            f"The earlier result has {len(matches)} runs of replicate {replicate}, and must have one."
        )
    population = unpacked(start, int(matches[0]))
    if len(population.closed) != document.rows:
        message = f"The earlier run had {len(population.closed)} rows, and this one must have the same."
        raise InputError(Problem("/rows", message))
    if population.width > document.columns:
        message = f"The earlier run's habitat was {population.width} columns wide, and cannot shrink."
        raise InputError(Problem("/columns", message))
    closed = population.closed[:, : document.columns]
    population.closed = np.pad(closed, ((0, 0), (0, document.columns - closed.shape[1])), mode="edge")
    return population


class Checkpointer:
    """Keeps arrays under a digest of everything that decides them, so another run's are never loaded."""

    def __init__(self, document: Aggregations, request: RunRequest) -> None:
        self._store = request.checkpoints
        self._digest = _digest(document, request) if self._store is not None else ""

    def load(self) -> Arrays | None:
        content = self._store.load() if self._store is not None else None
        if not content or not zipfile.is_zipfile(io.BytesIO(content)):
            return None
        try:
            with np.load(io.BytesIO(content), allow_pickle=False) as archive:
                return dict(archive) if str(archive["digest"]) == self._digest else None
        except (KeyError, ValueError, OSError, EOFError, zipfile.BadZipFile):
            return None  # starting again gives the same result

    def save(self, arrays: Mapping[str, Any]) -> None:
        if self._store is not None:
            content = io.BytesIO()
            np.savez(content, digest=self._digest, **arrays)
            self._store.save(content.getvalue())


def _digest(document: Aggregations, request: RunRequest) -> str:
    design = request.design
    described = [
        __version__,
        document.model_dump(mode="json"),
        [request.scenario, request.years, request.seed, request.replicate_numbers.tolist()],
        [row.model_dump(mode="json") for row in request.forcing],
        design and [design.paths, np.asarray(design.values, dtype=float).tolist()],
        None if request.margins is None else [asdict(margin) for margin in request.margins],
    ]
    digest = blake2b(json.dumps(described, sort_keys=True, default=int).encode())
    if request.start is not None:
        for name in _VARIABLES:
            digest.update(np.asarray(request.start[name], dtype=float).tobytes())
    return digest.hexdigest()
