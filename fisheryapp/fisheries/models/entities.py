"""A row for each entity. Columns are named as in the specs, and NULL means "not given"."""

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar

from django.db import models

from fisheryapp.fields import ExactJSONField
from fisheryapp.fisheries.models.fishery import Fishery
from simengine.mixed import spec as specs
from simengine.schema import Entity

OPTIONAL: dict[str, Any] = {"null": True, "blank": True}


class EntityRow(models.Model):
    collection: ClassVar[str]
    spec: ClassVar[type[Entity]]

    fishery = models.ForeignKey(Fishery, models.CASCADE)
    name = models.CharField(max_length=200)
    description = models.TextField(**OPTIONAL)
    position = models.PositiveIntegerField(default=0, editable=False)  # only the order counts; gaps are fine
    version = models.PositiveIntegerField(default=0, editable=False)  # the fishery's, when this last changed
    # The fields that have no column, such as those of one kind of measure.
    details = ExactJSONField(**OPTIONAL)

    class Meta:
        abstract = True
        ordering = ["fishery_id", "position"]
        constraints = [models.UniqueConstraint(fields=["fishery", "name"], name="%(class)s_name_is_unique")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def columns(cls) -> Mapping[str, Any]:
        """The model fields that hold a field of the spec, in the spec's order."""
        return _columns(cls)

    @classmethod
    def with_references(cls) -> models.QuerySet[Any]:
        """Rows whose `given()` costs no further query."""
        references = [name for name, column in cls.columns().items() if column.is_relation]
        rows = cls._default_manager.all()
        return rows.select_related(*references) if references else rows

    def given(self) -> dict[str, Any]:
        """The entity as it stands in a document."""
        data = {}
        for name, column in self.columns().items():
            if (value := getattr(self, name)) is not None:
                data[name] = value.name if column.is_relation else value
        return data | (self.details or {})


@cache
def _columns(row_type: Any) -> dict[str, Any]:
    fields = {field.name: field for field in row_type._meta.concrete_fields}
    return {name: fields[name] for name in row_type.spec.model_fields if name in fields}


class Zone(EntityRow):
    collection, spec = "zones", specs.Zone

    cells = ExactJSONField(**OPTIONAL)
    cover = ExactJSONField(**OPTIONAL)
    outline = ExactJSONField(**OPTIONAL)


class Port(EntityRow):
    collection, spec = "ports", specs.Port

    cell = models.BigIntegerField()


class Population(EntityRow):
    collection, spec = "populations", specs.Population

    species = models.TextField(**OPTIONAL)
    simulated = models.BooleanField(**OPTIONAL)
    structure = models.CharField(max_length=20, **OPTIONAL)
    ages = ExactJSONField(**OPTIONAL)
    length_classes = ExactJSONField(**OPTIONAL)
    stages = ExactJSONField(**OPTIONAL)
    plus_group = models.BooleanField(**OPTIONAL)
    ageing_months = ExactJSONField(**OPTIONAL)
    growth = ExactJSONField(**OPTIONAL)
    age_at_length = ExactJSONField(**OPTIONAL)
    weight_kg = ExactJSONField(**OPTIONAL)
    landings_weight_kg = ExactJSONField(**OPTIONAL)
    discards_weight_kg = ExactJSONField(**OPTIONAL)
    maturity = ExactJSONField(**OPTIONAL)
    f_before_spawning = ExactJSONField(**OPTIONAL)
    m_before_spawning = ExactJSONField(**OPTIONAL)
    fecundity = ExactJSONField(**OPTIONAL)
    natural_mortality = ExactJSONField(**OPTIONAL)
    other_fishing_mortality = ExactJSONField(**OPTIONAL)
    catchability = ExactJSONField(**OPTIONAL)
    catchability_per_cell = models.BooleanField(**OPTIONAL)
    price = ExactJSONField(**OPTIONAL)
    discard_share = ExactJSONField(**OPTIONAL)
    discard_survival = ExactJSONField(**OPTIONAL)
    undersized_price = ExactJSONField(**OPTIONAL)
    zones = ExactJSONField(**OPTIONAL)
    initial_numbers = ExactJSONField(**OPTIONAL)
    seasons = ExactJSONField(**OPTIONAL)
    habitat = ExactJSONField(**OPTIONAL)
    diffusion_km2_per_year = ExactJSONField(**OPTIONAL)
    dispersal_km = models.FloatField(**OPTIONAL)
    stock_recruitment = ExactJSONField(**OPTIONAL)
    recruits = models.FloatField(**OPTIONAL)
    reproduction_zones = ExactJSONField(**OPTIONAL)
    recruitment_zones = ExactJSONField(**OPTIONAL)
    recruitment_links = ExactJSONField(**OPTIONAL)
    births = ExactJSONField(**OPTIONAL)
    recruitment_gap_months = models.BigIntegerField(**OPTIONAL)
    earlier_births = ExactJSONField(**OPTIONAL)
    recruitment_spread = ExactJSONField(**OPTIONAL)
    larval_mortality = ExactJSONField(**OPTIONAL)
    recruitment = models.TextField(**OPTIONAL)
    recruitment_sd = models.FloatField(**OPTIONAL)
    recruitment_autocorrelation = models.FloatField(**OPTIONAL)
    reference_points = ExactJSONField(**OPTIONAL)
    mean_f_classes = ExactJSONField(**OPTIONAL)


class Gear(EntityRow):
    collection, spec = "gears", specs.Gear

    standardisation = models.FloatField(**OPTIONAL)
    parameter_name = models.TextField(**OPTIONAL)
    parameter = models.FloatField(**OPTIONAL)
    category = models.TextField(**OPTIONAL)
    selectivity = ExactJSONField(**OPTIONAL)


class Metier(EntityRow):
    collection, spec = "metiers", specs.Metier

    gear = models.ForeignKey(Gear, models.RESTRICT)
    gear_parameter = models.FloatField(**OPTIONAL)
    gear_category = models.TextField(**OPTIONAL)
    operations_per_day = models.FloatField(**OPTIONAL)
    discard_share = ExactJSONField(**OPTIONAL)
    discard_survival = ExactJSONField(**OPTIONAL)
    seasons = ExactJSONField(**OPTIONAL)

    class Meta(EntityRow.Meta):
        verbose_name = "métier"


class Fleet(EntityRow):
    collection, spec = "fleets", specs.Fleet

    vessels = models.FloatField(**OPTIONAL)
    trip_days = models.FloatField(**OPTIONAL)
    trips_per_month = ExactJSONField(**OPTIONAL)
    port = models.ForeignKey(Port, models.RESTRICT, **OPTIONAL)
    speed_kmh = models.FloatField(**OPTIONAL)
    technical_efficiency = ExactJSONField(**OPTIONAL)
    fuel_cost_per_travel_hour = models.FloatField(**OPTIONAL)
    fuel_cost_per_operation = models.FloatField(**OPTIONAL)
    running_cost_per_day = models.FloatField(**OPTIONAL)
    gear_cost_per_day = models.FloatField(**OPTIONAL)
    landing_cost_rate = models.FloatField(**OPTIONAL)
    crew_share_rate = models.FloatField(**OPTIONAL)
    wage_per_month = models.FloatField(**OPTIONAL)
    fixed_cost_per_year = models.FloatField(**OPTIONAL)
    practices = ExactJSONField(**OPTIONAL)


class Strategy(EntityRow):
    collection, spec = "strategies", specs.Strategy

    simulated = models.BooleanField(**OPTIONAL)
    fleet_share = ExactJSONField(**OPTIONAL)
    metier_share = ExactJSONField(**OPTIONAL)
    inactive_days = ExactJSONField(**OPTIONAL)
    trip_days = ExactJSONField(**OPTIONAL)

    class Meta(EntityRow.Meta):
        verbose_name_plural = "strategies"


class Measure(EntityRow):
    collection, spec = "measures", specs.Measure

    kind = models.CharField(max_length=50)
    zone = models.ForeignKey(Zone, models.RESTRICT, **OPTIONAL)
    first_month = models.BigIntegerField(**OPTIONAL)
    last_month = models.BigIntegerField(**OPTIONAL)
    first_year = models.BigIntegerField(**OPTIONAL)
    last_year = models.BigIntegerField(**OPTIONAL)
    gears = ExactJSONField(**OPTIONAL)
    metiers = ExactJSONField(**OPTIONAL)
    fleets = ExactJSONField(**OPTIONAL)
    strategies = ExactJSONField(**OPTIONAL)
    populations = ExactJSONField(**OPTIONAL)
    compliance = models.FloatField(**OPTIONAL)
    condition = models.TextField(**OPTIONAL)


class Scenario(EntityRow):
    """The one kind of row that every model has."""

    collection, spec = "scenarios", specs.MixedScenario

    measures = ExactJSONField(**OPTIONAL)
    overrides = ExactJSONField(**OPTIONAL)
    forcing = ExactJSONField(**OPTIONAL)


# A row refers only to rows that come before it here.
ROWS: dict[str, type[EntityRow]] = {
    row.collection: row for row in (Zone, Port, Population, Gear, Metier, Fleet, Strategy, Measure, Scenario)
}
