"""The choices that a simulation export adds to its region, in parameters.properties."""

import re
import unicodedata

import javaproperties

from simengine.errors import InputError, Problem
from simengine.formats.isisfish.archive import PROPERTIES
from simengine.formats.isisfish.escapes import storable
from simengine.formats.isisfish.matrices import Label, Matrix, numbers_in
from simengine.formats.isisfish.region import Data, Region, clean_name, some, unique
from simengine.schema import MAX_YEARS

_MIXING = {"defaultsimulator": "zone", "simulatoreffortbycell": "cell"}
_PRE_SCRIPTS = ("preScript", "generatedPreScript")


def _composed(text: str) -> str:
    """One spelling of each accent, so that names match the dump's whichever system saved them."""
    return unicodedata.normalize("NFC", storable(text))


class Simulation:
    """Without properties, as for a region export, everything is simulated."""

    def __init__(self, region: Region, properties: str | None) -> None:
        self._region = region
        try:
            loaded = javaproperties.loads(properties or "")
        except ValueError as error:
            raise InputError(Problem(PROPERTIES, f"This file cannot be read: {error}.")) from None
        self._values = {_composed(key): _composed(value).strip() for key, value in loaded.items()}
        if properties is not None and "populations" not in self._values:
            region.note((), f"{PROPERTIES} does not say which populations to simulate, so all are.")
        self.populations = self._chosen("populations", "POPULATION")
        self.strategies = self._chosen("strategies", "STRATEGY")
        self.rules = self._listed("rules")
        self.description = self._values.get("description", "")

    def _listed(self, key: str) -> list[str]:
        return [name.strip() for name in self._values.get(key, "").split(",") if name.strip()]

    def _chosen(self, key: str, table: str) -> set[str]:
        """The ids of the entities that a list names. Names may hold the comma that separates them."""
        rows = self._region.database.all(table)
        if key not in self._values:
            return {row.id for row in rows}
        ids = {_composed(row.text("NAME")).strip(): row.id for row in reversed(rows)}
        ids |= {_composed(row.text("NAME")): row.id for row in reversed(rows)}
        longest = min(max((name.count(",") for name in ids), default=0), 10) + 1
        pieces, chosen, unknown, start = self._values[key].split(","), set(), [], 0
        while start < len(pieces):
            for count in range(longest, 0, -1):
                name = ",".join(pieces[start : start + count])
                if found := ids.get(name) or ids.get(name.strip()):
                    chosen.add(found)
                    break
            else:
                unknown += [name] if name.strip() else []
            start += count
        if unknown:
            self._region.note((key,), f"The simulation names {key} that the region lacks: {some(unknown)}.")
        return chosen

    def initial_numbers(self, population: str) -> Matrix | None:
        key = f"population.{_composed(population)}.number"
        if not self._values.get(key):
            return None
        try:
            values = numbers_in(self._values[key])
        except ValueError as error:
            raise InputError(Problem(f"{PROPERTIES}, {key}", str(error))) from None
        return Matrix(values, [[Label()] * size for size in values.shape]) if values.size else None

    def settings(self, mixing: str | None) -> Data:
        """`mixing` is the user's choice, if there is one."""
        self._note_java()
        return {**self._mixing(mixing), "months": self._months(), "lost_scripts": self._lost_scripts()}

    def _mixing(self, chosen: str | None) -> Data:
        simulator = self._values.get("simulatorName", "")
        stated = _MIXING.get(simulator.casefold().removesuffix(".java"))
        if chosen and stated not in (None, chosen):
            message = f"The simulation mixed by {stated} ({simulator}), and now mixes by {chosen}, as asked."
            self._region.note(("mixing",), message)
        if chosen or stated:
            return {"mixing": chosen or stated}
        mixing = "cell" if "cell" in simulator.casefold() else "zone"
        cause = f"The simulator '{simulator}' is not known" if simulator else "The export names no simulator"
        self._region.note(
            ("mixing",), f"{cause}, so fishing meets fish by {mixing}. Check that this is meant."
        )
        return {"mixing": mixing, "assumed_mixing": mixing}

    def _lost_scripts(self) -> list[Data]:
        found = [
            (name, kind, self._under(f"{kind}.{position}.parameter."))
            for kind in ("rule", "plan")
            for position, name in enumerate(self._listed(f"{kind}s"))
        ]
        found += [
            (key, "pre_script", {"code": code}) for key in _PRE_SCRIPTS if (code := self._values.get(key))
        ]
        names = unique([clean_name(name, "unnamed") for name, _, _ in found])
        return [
            {"name": name, "kind": kind} | ({"values": values} if values else {})
            for name, (_, kind, values) in zip(names, found, strict=True)
        ]

    def _under(self, prefix: str) -> dict[str, str]:
        return {
            key.removeprefix(prefix): value for key, value in self._values.items() if key.startswith(prefix)
        }

    def _months(self) -> int | None:
        for key, length in (("numberOfMonths", 1), ("numberOfYear", 12)):
            if not (written := self._values.get(key)):
                continue
            if not re.fullmatch(r"-?[0-9]{1,10}", written):
                raise InputError(Problem(f"{PROPERTIES}, {key}", f"'{written[:40]}' is not a whole number."))
            asked = int(written) * length
            if (months := min(max(asked, 1), 12 * MAX_YEARS)) != asked:
                self._region.note(("months",), f"{asked} is not allowed here, and became {months}.")
            return months
        return None

    def _note_java(self) -> None:
        note = self._region.note
        for rule in self.rules:
            note(
                ("measures",),
                f"The Java rule '{rule}' is not carried over. State it as a measure or as forcing.",
            )
        for plan in self._listed("plans"):
            note((), f"The simulation plan '{plan}' is not carried over. State it as a design.")
        for key in _PRE_SCRIPTS:
            if self._values.get(key):
                note((), f"The Java pre-script ({key}) is not carried over. State its changes as overrides.")
        for key, what in (
            ("sensitivityanalysis", "sensitivity analysis"),
            ("optimization", "optimisation"),
            ("objective", "objective function"),
            ("exports", "list of export scripts"),
        ):
            if listed := self._listed(key):
                note((), f"The {what} ({some(listed)}) is not carried over.")
