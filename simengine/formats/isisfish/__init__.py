"""Import ISIS-Fish 4 region and simulation exports. docs/isis-fish.md says what maps to what."""

from dataclasses import dataclass

from simengine.documents import validate
from simengine.errors import InputError, Problem, in_file
from simengine.formats.isisfish.archive import DUMP, unpack
from simengine.formats.isisfish.biology import population
from simengine.formats.isisfish.database import Database
from simengine.formats.isisfish.departures import note_departures
from simengine.formats.isisfish.dump import read_dump
from simengine.formats.isisfish.equations import Equations
from simengine.formats.isisfish.gears import gears_and_metiers
from simengine.formats.isisfish.leftovers import note_leftovers
from simengine.formats.isisfish.overlaps import with_overlaps_as_in_isis_fish
from simengine.formats.isisfish.region import Region, clean_name, description, given, some
from simengine.formats.isisfish.simulation import Simulation
from simengine.formats.isisfish.space import space
from simengine.formats.isisfish.stock import stocks
from simengine.formats.isisfish.strategies import fleets_and_strategies
from simengine.mixed.spec import Fishery

__all__ = ["Imported", "import_zip"]


@dataclass(frozen=True)
class Imported:
    """`notes` list what was left out or matched by a fallback. `java_rules` are the simulation's rules."""

    document: Fishery
    notes: list[Problem]
    java_rules: list[str]


def import_zip(content: bytes, source: str = "", mixing: str | None = None) -> Imported:
    """The fishery in an ISIS-Fish zip, or an InputError. `source` names the file in messages.

    `mixing` is "cell" or "zone". Without it, an export that names no simulator is taken to mix by zone, and
    the document remembers that this was assumed.
    """
    with in_file(source):
        return _imported(content, mixing)


def _imported(content: bytes, mixing: str | None) -> Imported:
    export = unpack(content)
    database = Database(read_dump(export.dump))
    if not (headers := database.all("FISHERYREGION")):
        raise InputError(Problem(DUMP, "There is no FISHERYREGION row, so this is not an ISIS-Fish region."))
    header, *others = headers
    for other in others:
        other.used = False

    region = Region(database)
    for warning in export.warnings:
        region.note((), warning)
    simulation, equations = Simulation(region, export.properties), Equations(region)
    data = {
        "name": clean_name(header.text("NAME"), "ISIS-Fish region"),
        "description": f"{description(header)}\n\n{simulation.description}".strip(),
        **simulation.settings(mixing),
        **space(region, header),
    }
    found = stocks(region)
    data["populations"] = [population(region, equations, simulation, stock) for stock in found]
    data |= gears_and_metiers(region, equations, found)
    data |= fleets_and_strategies(region, equations, simulation)
    data["parameters"] = equations.parameters
    if export.java_files:
        region.note((), f"Left out: Java scripts ({len(export.java_files)}: {some(export.java_files)}).")
    note_leftovers(region)

    document = validate({"model": "mixed", **given(Fishery, data)})
    assert isinstance(document, Fishery)
    document = with_overlaps_as_in_isis_fish(region, document)
    note_departures(region, document)
    return Imported(document, region.notes(), simulation.rules)
