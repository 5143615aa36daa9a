"""A population's classes and zones, which its tables and equations are laid out along."""

from dataclasses import dataclass

from simengine.formats.isisfish.database import Row
from simengine.formats.isisfish.java import Setting
from simengine.formats.isisfish.matrices import Axis, Label
from simengine.formats.isisfish.region import Place, Region
from simengine.request import Array


@dataclass(frozen=True)
class Stock:
    """Zones are names by id. `ages` is empty for length classes."""

    row: Row
    name: str
    species: str
    groups: list[Row]
    by_age: bool
    ages: tuple[float, ...]
    zones: dict[str, str]

    @property
    def place(self) -> Place:
        return "populations", self.name

    def setting(self, kind: str, larvae: bool = False) -> Setting:
        return Setting(kind, self.name, self.species, max(len(self.groups), 1), self.ages, larvae)

    @property
    def class_axis(self) -> Axis:
        names = (f"{self.row.text('NAME')} Group {index}" for index in range(len(self.groups)))
        return Axis(
            "classes",
            [Label(row.id, name) for row, name in zip(self.groups, names, strict=True)] or [Label()],
        )


def zone_axis(zones: dict[str, str], what: str = "zones") -> Axis:
    return Axis(what, [Label(*zone) for zone in zones.items()])


def by_class(values: Array) -> list[float] | str:
    """A list; or, since documents refuse negative numbers but not formulas that give them, a formula."""
    listed: list[float] = values.tolist()
    return listed if min(listed) >= 0 else f"{listed}[class_index]"


def stocks(region: Region) -> list[Stock]:
    return [_stock(region, row) for row in region.database.all("POPULATION")]


def _stock(region: Region, row: Row) -> Stock:
    name = region.names["POPULATION"][row.id]
    place = ("populations", name)
    groups = region.database.where("POPULATIONGROUP", "POPULATION", row)
    groups.sort(key=lambda group: group.finite("ID"))
    if any(group.finite("ID") != index for index, group in enumerate(groups)):
        region.note(
            place, "Its classes were not numbered 0, 1, 2, ... and now are. Check formulas that name them."
        )
    species = region.database.get("SPECIES", row.text("SPECIES"))
    by_age = not any(group.number("MAXLENGTH") for group in groups)
    if species is None:
        region.note(place, "It has no species, so no métier targets it.")
    elif groups:
        by_age = species.flag("AGEGROUPTYPE", by_age)
    ages = tuple(region.amount((*place, "ages"), group, "AGE") for group in groups) if by_age else ()
    zones = region.zones_of(
        (*place, "zones"), "POPULATION_POPULATIONZONE", "POPULATION", row, "POPULATIONZONE"
    )
    return Stock(row, name, species.text("NAME") if species else "", groups, by_age, ages, zones)
