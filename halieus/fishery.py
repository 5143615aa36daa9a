"""A fishery: looking into it, making changed copies, and running it."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from halieus.arguments import FilePath, Names, checks_keywords, file_name, hint, mapping, plain, several, text
from halieus.display import Card, Summarised, counted, first_few
from halieus.entities import Entities, UnknownField, collections_of
from halieus.inputs import Reading, forcing_from
from halieus.notices import warn
from simengine import changes, documents
from simengine.difference import differences
from simengine.errors import Harm, InputError, Problem
from simengine.files import write_file
from simengine.formats.forcing import with_forcing
from simengine.plausibility import one_of_each_kind
from simengine.registry import model_named
from simengine.schema import Document
from simengine.sources import Source

if TYPE_CHECKING:
    from halieus.comparison import Comparison
    from halieus.outcome import Outcome
    from halieus.result import Result


class Fishery(Summarised):
    """A fishery with its scenarios, from `load`. It never changes: each `with_` method gives a checked copy.

    Each field of its document is an attribute, and collections go by name. A path gives any one value.

    Example:
        >>> fishery = halieus.load("example:mixed-2005")
        >>> list(fishery.populations)
        ['pop1', 'pop2']
        >>> fishery.fleets["fleet1"].vessels, fishery["/fleets/fleet1/vessels"]
        (60.0, 60.0)
    """

    _source: Source
    __iter__ = None  # or Python would iterate by asking for the paths 0, 1, 2...

    def __init__(self, source: Source) -> None:
        if not isinstance(source, Source):
            raise InputError("Make a fishery with halieus.load(...).")
        vars(self)["_source"] = source

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        document = self._source.document
        if name not in type(document).model_fields:
            public = [each for each in dir(self) if not each.startswith("_")]
            raise UnknownField(
                f"A fishery of the model '{document.model}' has no '{name}'.{hint(name, public)}"
            )
        value = getattr(document, name)
        return Entities(name, value) if name in collections_of(document) else deepcopy(value)

    def __setattr__(self, name: str, value: Any) -> None:
        raise UnknownField(f'A fishery never changes. Make a copy: fishery.with_values({{"/{name}": ...}}).')

    def __getitem__(self, path: str) -> Any:
        return changes.value_at(self._source.document, text(path, "path"))

    def __setitem__(self, path: str, value: Any) -> None:
        raise InputError(f'A fishery never changes. Make a copy: fishery.with_values({{"{path}": ...}}).')

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *type(self._source.document).model_fields]

    def _with(self, document: Document) -> "Fishery":
        return Fishery(replace(self._source, document=document))

    @property
    def document(self) -> Document:
        """A copy of the fishery as `simengine` takes it.

        Example:
            >>> halieus.load("example:mixed-2005").document.grid.size
            20
        """
        return self._source.document.model_copy(deep=True)

    @property
    def warnings(self) -> list[Problem]:
        """What is odd but allowed, the most harmful first. Each has a `place`, a `message` and a `harm`.

        Example:
            >>> print(halieus.load("example:mixed-2005").warnings[0])
            /measures/zg3-4/max_crowding: Displaced effort has no limit on crowding...
        """
        return documents.warnings(self._source.document)

    @property
    def import_notes(self) -> list[Problem]:
        """What `build`, or the import of an ISIS-Fish zip, left out or had to assume.

        Example:
            >>> halieus.load("example:mixed-2005").import_notes
            []
        """
        return list(self._source.notes)

    @property
    def tables(self) -> pd.DataFrame:
        """The tables that a run of this model can give, with their units and dimensions.

        Example:
            >>> halieus.load("example:mixed-2005").tables.loc["biomass", "units"]
            'kg'
        """
        from halieus.runs import described_tables

        return described_tables(model_named(self._source.document.model).tables)

    @checks_keywords
    def paths(self, pattern: str = "") -> pd.DataFrame:
        """The parameters that forcing, designs and experiments can set, with their values and limits.

        Args:
            pattern: A path or its beginning, in which `*` is any one segment. By default, all.

        Example:
            >>> halieus.load("example:mixed-2005").paths("/fleets/*/vessels")["value"].tolist()
            [60.0, 50.0]
        """
        found = changes.parameters_matching(self._source.document, text(pattern, "pattern"))
        rows = [(each.path, each.value, each.minimum, each.maximum, each.forced) for each in found]
        table = pd.DataFrame(rows, columns=["path", "value", "minimum", "maximum", "forced"])
        return table.astype(dict.fromkeys(("value", "minimum", "maximum"), float))

    @checks_keywords
    def with_values(self, values: Mapping[str, Any]) -> "Fishery":
        """A copy with other values. The fishery's own forcing no longer sets their paths.

        Args:
            values: By path, a number, a formula, a list or a text. `*` in a path is any one segment, and
                None restores a default.

        Example:
            >>> fishery = halieus.load("example:mixed-2005")
            >>> fishery.with_values({"/fleets/*/vessels": 30}).fleets["fleet2"].vessels
            30.0
        """
        given = mapping(values, "values", '{"/fleets/trawlers/vessels": 30}')
        before = self._source.document
        after = changes.with_changes(before, given)
        if dropped := {row.path for row in before.forcing} - {row.path for row in after.forcing}:
            warn(f"The fishery's forcing no longer sets {first_few(sorted(dropped))}: the new values hold.")
        return self._with(after)

    def with_entity(self, collection: str, name: str, /, **fields: Any) -> "Fishery":
        """A copy with one more port, fleet or any other entity. It replaces one of that name, with a warning.

        Args:
            collection: Such as `"fleets"`.
            name: The entity's name.
            fields: Its fields, as in a document.

        Example:
            >>> list(halieus.load("example:mixed-2005").with_entity("ports", "Sète", cell=3).ports)[-1]
            'Sète'
        """
        document = self._source.document
        if text(collection, "collection") not in (collections := collections_of(document)):
            message = f"A fishery of the model '{document.model}' has no {collection}."
            raise InputError(message + hint(collection, collections))
        given = {field: plain(value) for field, value in fields.items() if value is not None}
        changed = changes.with_entity(document, collection, {**given, "name": text(name, "name")})
        if name in getattr(self, collection) and changed != document:
            warn(f"There was already a '{name}' among the {collection}. The new one replaces it.")
        return self._with(changed)

    @checks_keywords
    def with_zone(
        self, name: str, cells: Any = None, *, area: Any = None, crs: str | None = None
    ) -> "Fishery":
        """A copy with one more zone, given by its cells or by an area.

        Args:
            name: The zone's name.
            cells: Cell numbers, from 0 at the south-west corner, eastwards and then northwards.
            area: A box `(west, south, east, north)`, a GeoJSON or Shapely polygon, or a GIS file.
            crs: The projection of a GIS file that states none, such as `"EPSG:2154"`.

        Example:
            >>> halieus.load("example:mixed-2005").with_zone("box", cells=range(2)).zones["box"].cells
            [0, 1]
        """
        if (cells is None) == (area is None):
            raise InputError("Give a zone either its cells or an area.")
        if area is None or "zones" not in collections_of(self._source.document):
            return self.with_entity("zones", name, cells=cells)
        from halieus.zones import cells_under

        return self.with_entity("zones", name, **cells_under(self.grid, area, crs))

    def with_measure(self, name: str, kind: str, **fields: Any) -> "Fishery":
        """A copy with one more measure. It acts only in the scenarios that list it: see `with_scenario`.

        Args:
            name: The measure's name.
            kind: Such as `"closure"` or `"tac"`. docs/policies.md has each kind.
            fields: The fields of that kind.

        Example:
            >>> fishery = halieus.load("example:mixed-2005")
            >>> fishery.with_measure("quota", "tac", populations="pop2", amount=5000).measures["quota"].unit
            'tonnes'
        """
        return self.with_entity("measures", name, kind=kind, **fields)

    @checks_keywords
    def with_scenario(
        self,
        name: str,
        measures: Names | None = None,
        *,
        overrides: Mapping[str, Any] | None = None,
        forcing: Any = None,
        description: str | None = None,
        reading: Mapping[str, Any] | None = None,
    ) -> "Fishery":
        """A copy with one more scenario.

        Args:
            name: The scenario's name.
            measures: The names of the measures in force.
            overrides: The values that differ in this scenario, by path.
            forcing: The values that differ in given years or months. See `with_forcing`.
            description: Notes for people.
            reading: Settles what forcing files leave ambiguous. See `load`.

        Example:
            >>> fishery = halieus.load("example:mixed-2005").with_measure("cut", "effort_cut", cut=0.2)
            >>> fishery.with_scenario("less effort", "cut").scenarios["less effort"].measures
            ['cut']
        """
        rows = (
            None
            if forcing is None
            else forcing_from(forcing, self._source.document, Reading.of(reading)).rows
        )
        fields = {"measures": several(measures) or None, "overrides": overrides, "forcing": rows}
        return self.with_entity("scenarios", name, description=description, **fields)

    @checks_keywords
    def with_forcing(
        self, forcing: Any, *, replace: bool = False, reading: Mapping[str, Any] | None = None
    ) -> "Fishery":
        """A copy with more forcing of its own: the status quo by year and month, which every run inherits.

        Args:
            forcing: Rows of `year`, `month`, `path` and `value`, as a DataFrame, dicts or files. A missing
                year or month means every one. Files may also be ISIS-Fish matrices, or zips.
            replace: Drop all the forcing that the fishery had, and not only the rows given anew.
            reading: Settles what files leave ambiguous. See `load`.

        Example:
            >>> rows = [{"year": 2, "path": "/fleets/fleet1/vessels", "value": 30}]
            >>> len(halieus.load("example:mixed-2005").with_forcing(rows).forcing)
            1
        """
        document = self._source.document
        return self._with(
            with_forcing(document, forcing_from(forcing, document, Reading.of(reading)), not replace)
        )

    @checks_keywords
    def differences(self, other: "Fishery") -> list[str]:
        """What changes from this fishery to another, in sentences.

        Args:
            other: The changed fishery.

        Example:
            >>> fishery = halieus.load("example:mixed-2005")
            >>> fishery.differences(fishery.with_values({"/fleets/fleet1/vessels": 30}))
            ["Fleet 'fleet1', vessels: ...60...30."]
        """
        if not isinstance(other, Fishery):
            raise InputError("'other' is a fishery, as halieus.load gives it.")
        return [each.text for each in differences(self.to_dict(), other.to_dict())]

    def to_dict(self) -> dict[str, Any]:
        """The document as JSON data, with only what was given. `load` takes it back.

        Example:
            >>> halieus.load("example:mixed-2005").to_dict()["model"]
            'mixed'
        """
        return self._source.document.given()

    @checks_keywords
    def save(self, path: FilePath) -> None:
        """Write the document as JSON, for `load`, the command line or a server's import page.

        Args:
            path: The file to write. It appears whole or not at all.

        Example:
            >>> halieus.load("example:mixed-2005").save("fishery.json")
            >>> len(halieus.load("fishery.json").populations)
            2
        """
        if (name := file_name(path, "path")).lower().endswith((".zip", ".nc")):
            raise InputError("A fishery is saved as JSON. End the name in .json.", name)
        write_file(name, documents.dumps(self._source.document).encode())

    @checks_keywords
    def run(
        self,
        scenario: str | None = None,
        years: int | None = None,
        replicates: int | None = None,
        *,
        seed: int | None = None,
        forcing: Any = None,
        design: Any = None,
        start: "Result | FilePath | None" = None,
        keep: Names | Mapping[str, Names] | None = None,
        reading: Mapping[str, Any] | None = None,
    ) -> "Result":
        """Simulate the fishery, and warn of whatever should be known about the result.

        Args:
            scenario: A scenario's name. By default, none applies.
            years: By default, the fishery's own length.
            replicates: Runs with different random numbers, for each row of the design. By default 1.
            seed: The same seed gives the same random numbers. By default 0.
            forcing: Values for given years and months of this run alone. See `with_forcing`.
            design: A column for each path and a row for each run, as a DataFrame, dicts or a file.
            start: A result, or its file, to go on from. Only some models can.
            keep: To save time and memory, record only these tables: names, or a dict of each one's
                dimensions. Any other is worked out again when it is asked for.
            reading: Settles what files leave ambiguous. See `load`.

        Example:
            >>> fishery = halieus.load("example:mixed-2005")
            >>> result = fishery.run("zg3-4", years=2, design={"/fleets/fleet1/vessels": [60, 30]})
            >>> result.table("biomass", by="run")["run"].tolist()
            [1, 2]
        """
        from halieus.running import planned, result_of

        plan = planned(self._source, years, replicates, seed, forcing, design, start, reading)
        return result_of(plan if scenario is None else plan.in_scenario(scenario), keep)

    @checks_keywords
    def compare(
        self,
        *scenarios: Any,
        years: int | None = None,
        replicates: int | None = None,
        seed: int | None = None,
        forcing: Any = None,
        design: Any = None,
        start: "Result | FilePath | None" = None,
        reading: Mapping[str, Any] | None = None,
    ) -> "Comparison":
        """Run scenarios under the same random numbers, and set them beside the first, the baseline.

        Args:
            scenarios: Their names, one by one or as a list. None is the fishery with no scenario.
            years: As for `run`.
            replicates: As for `run`.
            seed: As for `run`.
            forcing: As for `run`. It applies to every scenario.
            design: As for `run`. The figures are then means over its rows.
            start: As for `run`.
            reading: As for `run`.

        Example:
            >>> comparison = halieus.load("example:mixed-2005").compare("none", "zg3-4", years=3)
            >>> comparison.findings["zg3-4"][0]
            'In year 3, by biomass, pop1 is ... higher...'
        """
        from halieus.running import comparison_of, planned

        plan = planned(self._source, years, replicates, seed, forcing, design, start, reading)
        return comparison_of(plan, several(scenarios[0] if len(scenarios) == 1 else scenarios))

    def experiment(
        self,
        kind: str | Mapping[str, Any] | FilePath,
        *,
        workers: int | None = None,
        reading: Mapping[str, Any] | None = None,
        **fields: Any,
    ) -> "Outcome":
        """Run an experiment: many runs that answer one question. docs/experiments.md has each kind's fields.

        Args:
            kind: Such as `"replicates"`, `"design"`, `"sensitivity"` or `"calibration"`; or a whole spec, as
                a dict or a JSON file.
            workers: Chunks of runs at a time. By default, one for each core.
            reading: Settles what files leave ambiguous. See `load`.
            fields: Fields of the spec. An output may be just a table's name, and a parameter to fit just a
                path. `forcing`, `design` and the `rows` of an observed series may be DataFrames or files.

        Example:
            >>> outcome = halieus.load("example:mixed-2005").experiment(
            ...     "replicates", replicates=10, years=2, outputs="biomass",
            ...     values={"/populations/*/recruitment_sd": 0.5})
            >>> len(outcome.table("runs"))
            10
        """
        from halieus.experimenting import outcome_of

        return outcome_of(self._source, kind, fields, workers, Reading.of(reading))

    @checks_keywords
    def forecast(
        self, options: Names | None = None, *, interim: str | None = None, population: str | None = None
    ) -> pd.DataFrame:
        """Catch options for year 2: each one's F, catch, landings, discards, SSB and next SSB, in tonnes.

        Args:
            options: Aims such as `"f=0.3"`, `"fsq=1.2"` (times status quo F), `"catch=5000"`, `"ssb=9000"`
                (a year later) or `"advice"`. By default, those of ICES advice.
            interim: The aim of year 1, whose figures are in the table's `attrs`. By default, the status quo.
            population: Which one, if there are several.

        Example:
            >>> fishery = halieus.load("example:mixed-2005")
            >>> fishery.forecast(["f=0", "f=0.2"], population="pop1")["f"].round(6).tolist()
            [0.0, 0.2]
        """
        from halieus.advice import catch_options

        return catch_options(self._source.document, options, interim, population)

    @checks_keywords
    def equilibrium(self, population: str | None = None) -> pd.DataFrame:
        """Lasting yield and SSB against mean F. The table's `attrs` hold our own reference points.

        Args:
            population: Which one, if there are several. It needs age classes.

        Example:
            >>> curves = halieus.load("example:mixed-2005").equilibrium("pop2")
            >>> list(curves.attrs)[:4]
            ['status_quo_f', 'f01', 'fmax', 'fmsy']
        """
        from halieus.advice import equilibrium_curves

        return equilibrium_curves(self._source.document, population)

    def _card(self) -> Card:
        document, warnings = self._source.document, self.warnings
        collections = ((name, getattr(self, name)) for name in collections_of(document))
        facts = [(name, first_few(entities)) for name, entities in collections if entities]
        if document.forcing:
            facts.append(("forcing", counted(len(document.forcing), "row")))
        if self._source.bundle:
            facts.append(("from a bundle", "run() repeats its run"))
        for attribute, found in (("import_notes", self._source.notes), ("warnings", warnings)):
            facts += [(attribute, f"{len(found):,}, listed in .{attribute}")] if found else []
        alarms = list(map(str, one_of_each_kind(each for each in warnings if each.harm == Harm.HIGH)))
        return Card(f"{document.name} (model {document.model})", facts, alarms)
