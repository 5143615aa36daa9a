"""A run's bundle: a zip of everything that decides its result, to repeat it on any installation."""

import io
import json
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from simengine import __version__, documents
from simengine.errors import InputError, in_file
from simengine.formats.archives import DAMAGE, open_zip, read_member
from simengine.request import Design, RunRequest
from simengine.schema import MAX_YEARS, Document, ForcingRow, Spec, Text

MANIFEST, DOCUMENT, START = "halieus-run.json", "fishery.json", "start.nc"
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_START_BYTES = 500 * 2**20  # in memory
MAX_REPLICATES = 10_000
MAX_REPLICATED_RUNS = 100_000


def replicated(request: RunRequest, count: int) -> RunRequest:
    """The request `count` times over. Each row of a design gets the same replicates, side by side."""
    if not 1 <= count <= MAX_REPLICATES:
        raise InputError(f"The number of replicates must be from 1 to {MAX_REPLICATES:,}, not {count}.")
    if count == 1:
        return request
    if count * request.runs > MAX_REPLICATED_RUNS:
        raise InputError(f"That makes {count * request.runs:,} runs; the limit is {MAX_REPLICATED_RUNS:,}.")
    design = request.design and replace(
        request.design, values=np.repeat(request.design.values, count, axis=0)
    )
    return replace(request, design=design, replicates=list(range(count)) * request.runs)


@dataclass(frozen=True, eq=False)
class Bundle:
    """`forcing` and `design` are JSON data. `start` is the NetCDF result that the run goes on from."""

    document: Document
    scenario: str | None = None
    years: int | None = None
    seed: int = 0
    replicates: int = 1
    forcing: Sequence[dict[str, Any]] = ()
    design: dict[str, Any] | None = None  # {"paths": [...], "values": [run][path]}
    start: bytes | None = None
    engine_version: str = __version__

    def plain_request(self) -> RunRequest:
        """The request without its replicates and its start."""
        design = None
        if self.design:
            design = Design(tuple(self.design["paths"]), np.array(self.design["values"], dtype=float))
        forcing = [ForcingRow.model_validate(row) for row in self.forcing]
        return RunRequest(self.scenario, self.years, forcing, design, self.seed)

    def request(self) -> RunRequest:
        return starting_from(replicated(self.plain_request(), self.replicates), self.start)

    def version_warning(self) -> str:
        if self.engine_version == __version__:
            return ""
        return f"This bundle is from Halieus {self.engine_version}; in {__version__} the results may differ."


def starting_from(request: RunRequest, earlier: bytes | None, source: str = "") -> RunRequest:
    if earlier is None:
        return request
    from simengine.formats import netcdf

    with in_file(source):
        return replace(request, start=netcdf.load_result(earlier, MAX_START_BYTES))


class _Design(Spec):
    paths: list[Text] = Field(min_length=1)
    values: list[list[float]] = Field(min_length=1)

    @model_validator(mode="after")
    def _is_rectangular(self) -> Self:
        if any(len(row) != len(self.paths) for row in self.values):
            raise ValueError("Each row needs one value for each path.")
        return self


class _Manifest(Spec):
    bundle_version: Literal[1]
    engine_version: Text = Field(max_length=50)
    scenario: Text | None = None
    years: int | None = Field(None, ge=1, le=MAX_YEARS)
    seed: int = Field(0, ge=0)
    replicates: int = Field(1, ge=1, le=MAX_REPLICATES)
    forcing: list[ForcingRow] = []
    design: _Design | None = None
    has_start: bool = False


_SETTINGS = ("engine_version", "scenario", "years", "seed", "replicates", "forcing", "design")


def write_bundle(bundle: Bundle) -> bytes:
    manifest = {"bundle_version": 1, "has_start": bundle.start is not None}
    manifest |= {name: getattr(bundle, name) for name in _SETTINGS}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(MANIFEST, json.dumps(manifest, ensure_ascii=False))
        archive.writestr(DOCUMENT, documents.dumps(bundle.document))
        if bundle.start is not None:
            archive.writestr(START, bundle.start)
    return buffer.getvalue()


def is_bundle(content: bytes) -> bool:
    try:
        return MANIFEST in _members(zipfile.ZipFile(io.BytesIO(content)))
    except DAMAGE:
        return False


def read_bundle(
    content: bytes,
    source: str = "",
    *,
    max_json_bytes: int = MAX_UNPACKED_BYTES,
    max_start_bytes: int = MAX_UNPACKED_BYTES,
    load_document: Callable[[bytes, str], Document] = documents.loads,
) -> Bundle:
    """The bundle in a zip. With the keywords, a server holds each member to its own limits."""
    with in_file(source):
        archive = open_zip(content, MAX_UNPACKED_BYTES)
        members = _members(archive)

        def member(name: str, max_bytes: int) -> bytes:
            if name not in members:
                raise InputError(f"This is not a run's bundle: it has no '{name}'.")
            return read_member(archive, members[name], max_bytes)

        manifest = _manifest(member(MANIFEST, max_json_bytes))
        document = load_document(member(DOCUMENT, max_json_bytes), DOCUMENT)
        start = _checked_start(member(START, max_start_bytes)) if manifest.has_start else None
    given = manifest.given()
    return Bundle(document, start=start, **{name: given[name] for name in _SETTINGS if name in given})


def _checked_start(content: bytes) -> bytes:
    from simengine.formats import netcdf

    with in_file(START):
        netcdf.check_result(content, MAX_START_BYTES)
    return content


def _members(archive: zipfile.ZipFile) -> dict[str, str]:
    """By base name, as a bundle that was unzipped and zipped again has gained a folder."""
    return {PurePosixPath(name.replace("\\", "/")).name.lower(): name for name in archive.namelist()}


def _manifest(content: bytes) -> _Manifest:
    with in_file(MANIFEST), documents.json_errors():
        data = json.loads(content)
    if isinstance(data, dict) and isinstance(data.get("bundle_version"), int) and data["bundle_version"] > 1:
        raise InputError("This bundle is from a newer Halieus. Upgrade to read it.")
    try:
        return _Manifest.model_validate(data)
    except ValidationError as error:
        raise InputError(documents.problems_of(error, data, _Manifest), MANIFEST) from None
