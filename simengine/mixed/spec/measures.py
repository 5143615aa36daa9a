"""Management measures, and the behaviour of fishers. docs/policies.md says how they combine."""

from typing import Annotated, Any, ClassVar, Literal, get_args

from pydantic import ConfigDict, Field, SerializeAsAny, ValidatorFunctionWrapHandler, WrapValidator

from simengine import paths
from simengine.installed import is_of_a_plugin
from simengine.mixed.spec.values import Months
from simengine.schema import Entity, Name, Text, field

StopOrSwitch = Literal["stay_in_port", "switch_metier"]
# Assumed, and not estimated: effort on what is left of a ground may double.
USUAL_MAX_CROWDING = 2.0


def _kind(name: str) -> Any:
    return field(..., f"The kind of measure: {name}.")


def _only(collection: str, plural: str) -> Any:
    return field(
        [], f"Only these {plural}. Empty means all.", refers_to=collection, title=plural.capitalize()
    )


def _populations(description: str, required: bool = False) -> Any:
    options = {"min_length": 1} if required else {}
    return field(
        ... if required else [], description, refers_to="populations", title="Populations", **options
    )


def _response(default: str) -> Any:
    return field(default, "What fishers do with the time that the measure takes from them.")


class Measure(Months, Entity):
    """Where, when and to whom a measure applies."""

    # What a measure starts with when it is added to a stored fishery. Defaults stay as they were, so that
    # documents keep their meaning.
    starts_with: ClassVar[dict[str, Any]] = {}

    kind: str
    zone: str | None = field(
        None, "Only métiers that fish in this zone. Empty means anywhere.", refers_to="zones"
    )
    first_year: int = field(
        1,
        "Its first year: of the run, from 1, or of the calendar if there is a start year.",
        ge=1,
    )
    last_year: int | None = field(None, "The last year. Empty means to the end.", ge=1)
    gears: list[str] = _only("gears", "gears")
    metiers: list[str] = _only("metiers", "métiers")
    fleets: list[str] = _only("fleets", "fleets")
    strategies: list[str] = _only("strategies", "strategies")
    populations: list[str] = _populations("Only métiers that catch these populations. Empty means all.")
    compliance: float = field(1.0, "The share of the effort that obeys.", ge=0, le=1)
    condition: Text | None = field(
        None, "It applies only in months in which this formula is true.", formula="condition", advanced=True
    )

    def grounds_opened(self) -> list[str]:
        """The zones in which it may make its métiers fish, though they do not usually."""
        return []

    def paths_set(self, fishery: Any) -> list[str]:
        """The shares that it sets, which may give a strategy a fleet or a métier that it does not list."""
        return []


class MissingMeasure(Measure):
    """A measure whose plug-in is not installed. It keeps its fields as they were given."""

    model_config = ConfigDict(extra="allow")


class Closure(Measure):
    """Close an area: for good, for a season, in rotation, to some gears, or on a condition."""

    starts_with: ClassVar[dict[str, Any]] = {"max_crowding": USUAL_MAX_CROWDING}

    kind: Literal["closure"] = _kind("closure")
    zone: str = field(..., "The area that is closed.", refers_to="zones")
    rotation: list[str] = field(
        [], "Further areas that take their turn after it.", refers_to="zones", advanced=True
    )
    rotation_years: int = field(
        1, "How long each area stays closed in a rotation.", unit="years", ge=1, advanced=True
    )
    response: Literal["spread", "stay_in_port", "switch_metier", "move_to_zone"] = _response("spread")
    to_zone: str | None = field(
        None, "Where the displaced effort goes.", refers_to="zones", title="Zone moved to"
    )
    max_crowding: float | None = field(
        None,
        "The most that effort on the grounds left open may become, as a multiple of the usual. Empty means "
        "no limit, however little is left.",
        title="Limit on crowding",
        ge=1,
    )
    when_crowded: StopOrSwitch = field(
        "switch_metier", "What fishers do with the time that the limit on crowding turns away."
    )

    def grounds_opened(self) -> list[str]:
        return [self.to_zone] if self.to_zone and self.response == "move_to_zone" else []


class Quota(Measure):
    populations: list[str] = _populations("The population, or populations counted together.", required=True)
    limits: Literal["landings", "catch"] = field(
        "landings",
        "What counts against it. Catch includes discards, so a limit on it stops all who catch the stock.",
    )
    timing: Literal["month_start", "within_month"] = field(
        "month_start", "Check the quota as each month starts, or stop within the month as it is reached."
    )
    response: Literal["stay_in_port", "switch_metier", "discard"] = field(
        "switch_metier",
        "What the métiers that it stops do once it is reached. The others fish on, and discard.",
    )
    stop_above_share: float | None = field(
        None,
        "It stops the métiers for which the population is over this share of the catch by weight, as well as "
        "those that list it as primary. Empty means only those.",
        title="Stop métiers above this share",
        ge=0,
        le=1,
    )
    shares: dict[str, float] = field(
        {},
        "Each strategy's share of the quota. Strategies not listed share what is left.",
        keys=("strategies",),
        minimum=0,
        maximum=1,
        advanced=True,
    )
    carry_over: float = field(
        0.0,
        "The most that can be carried into next year, as a share of the quota.",
        ge=0,
        le=1,
        advanced=True,
    )


class Tac(Quota):
    """Limit each year's landings or catch (total allowable catch)."""

    kind: Literal["tac"] = _kind("TAC")
    amount: float = field(..., "The landings or catch allowed each year.", ge=0)
    unit: Literal["tonnes", "kg", "fish"] = field("tonnes", "The unit of the amount.")


class HarvestRule(Quota):
    """Set each year's TAC or effort from the size of the population."""

    kind: Literal["harvest_rule"] = _kind("harvest control rule")
    sets: Literal["tac", "effort"] = field("tac", "What the rule decides.")
    indicator: Literal["ssb", "biomass"] = field(
        "ssb", "The population size that it reads in January, after ageing and recruitment."
    )
    target: float = field(
        ...,
        "For a healthy stock: the TAC as a share of the indicator, or effort as a share of the usual.",
        ge=0,
    )
    trigger_tonnes: float = field(
        0.0, "Below this size, the target is cut in a straight line.", unit="t", title="Trigger", ge=0
    )
    limit_tonnes: float = field(0.0, "At or below this size, it is zero.", unit="t", title="Limit", ge=0)
    max_change: float | None = field(
        None,
        "The largest change from year to year, as a share. It does not hold at or below the limit.",
        ge=0,
    )
    observation_sd: float = field(
        0.0, "Standard deviation of the log of the observed size.", ge=0, le=10, advanced=True
    )
    lag_years: int = field(
        0,
        "The age of the observation. 0 is this January's population.",
        unit="years",
        ge=0,
        advanced=True,
    )


class IcesRule(Quota):
    """Set each year's TAC as ICES advises: the catch at Fmsy, with F cut in a line below MSY Btrigger."""

    kind: Literal["ices_rule"] = _kind("ICES advice rule")
    limits: Literal["landings", "catch"] = field(
        "catch",
        "What counts against it. Catch includes discards, so a limit on it stops all who catch the stock.",
    )
    timing: Literal["month_start", "within_month"] = field(
        "within_month", "Check the quota as each month starts, or stop within the month as it is reached."
    )
    effort: Literal["follows_tac", "as_usual"] = field(
        "follows_tac",
        "Those who catch the stock scale the year's effort up or down to just take the TAC, or fish as usual "
        "until it is reached.",
    )
    target_f: float | None = field(
        None,
        "The mean F aimed at. Empty means the population's Fmsy.",
        unit="per year",
        title="Target F",
        ge=0,
    )
    trigger_tonnes: float | None = field(
        None,
        "Below this SSB, F is cut in a straight line to 0. Empty means the population's MSY Btrigger.",
        unit="t",
        title="Trigger",
        ge=0,
    )
    max_change: float | None = field(
        None, "The largest change of the TAC from year to year, as a share.", ge=0
    )
    cap_below_trigger: bool = field(
        True,
        "Untick to suspend the limit on change while SSB is below the trigger.",
        title="Cap below trigger",
    )
    observation_sd: float = field(
        0.0, "Standard deviation of the log of the observed stock.", ge=0, le=10, advanced=True
    )


class QuotaEffort(Measure):
    """Scale each strategy's effort to its quotas, as in ICES's mixed-fisheries scenarios."""

    kind: Literal["quota_effort"] = _kind("effort set by quotas")
    rule: Literal["min", "max"] = field(
        "min", "Fish until the first of the strategy's quotas is just used (min), or the last (max)."
    )
    populations: list[str] = _populations("Only quotas on these populations count. Empty means all.")


class EffortMeasure(Measure):
    response: StopOrSwitch = _response("stay_in_port")


class EffortCap(EffortMeasure):
    """Limit the days at sea of all vessels together in each year."""

    kind: Literal["effort_cap"] = _kind("effort cap")
    days_per_year: float = field(..., "Fishing stops once they are used up.", unit="vessel-days", ge=0)


class EffortCut(EffortMeasure):
    """Cut effort by a share, at once or in yearly steps."""

    kind: Literal["effort_cut"] = _kind("effort cut")
    cut: float = field(..., "The share of the usual effort that goes in the end.", ge=0, le=1)
    over_years: int = field(1, "The number of equal yearly steps.", unit="years", ge=1)


class DaysAtSea(EffortMeasure):
    """Limit each vessel's days at sea in a month."""

    kind: Literal["days_at_sea"] = _kind("days at sea")
    days_per_month: float = field(..., "The days allowed on the métiers concerned.", unit="days", ge=0)


class Licences(EffortMeasure):
    """Limit the number of vessels."""

    kind: Literal["licences"] = _kind("licences")
    vessels: float = field(..., "The vessels allowed on the métiers concerned in any month.", ge=0)


class GearBan(EffortMeasure):
    """Ban gears. To ban them from an area only, use a closure."""

    kind: Literal["gear_ban"] = _kind("gear ban")
    gears: list[str] = field(..., "The gears that are banned.", refers_to="gears", min_length=1)


class GearChange(Measure):
    """Change a gear's parameter, such as its mesh size, or its category."""

    kind: Literal["gear_change"] = _kind("gear change")
    gears: list[str] = field(..., "The gears that change.", refers_to="gears", min_length=1)
    value: float | None = field(None, "The new value of the gear's parameter. Empty leaves it.")
    category: Text | None = field(None, "The gear's new category, such as 'square mesh'. Empty leaves it.")


class MinimumSize(Measure):
    """Discard fish below a length."""

    kind: Literal["minimum_size"] = _kind("minimum landing size")
    populations: list[str] = _populations("The populations it applies to.", required=True)
    length: float = field(..., "Classes shorter than this are discarded.", unit="cm", ge=0)


class DiscardSurvival(Measure):
    """Let some discarded fish live."""

    kind: Literal["discard_survival"] = _kind("discard survival")
    populations: list[str] = _populations("The populations it applies to. Empty means all.")
    survival: float = field(..., "The share of discards that survives.", ge=0, le=1)


class LandingObligation(EffortMeasure):
    """Forbid discarding. When a quota runs out, every métier that catches the population must stop."""

    kind: Literal["landing_obligation"] = _kind("landing obligation")
    populations: list[str] = _populations("The populations that must be landed. Empty means all.")


class StrategyChange(Measure):
    """Move a share of some strategies' vessels to another strategy."""

    kind: Literal["strategy_change"] = _kind("change of strategy")
    strategies: list[str] = field(
        ..., "The strategies that vessels leave.", refers_to="strategies", min_length=1
    )
    to_strategy: str = field(
        ..., "The strategy that they join.", refers_to="strategies", title="Strategy joined"
    )
    share: float = field(..., "The share of the vessels that moves.", ge=0, le=1)
    for_good: bool = field(
        False,
        "That share moves in each month in force, and stays. Otherwise it is away only while it is in force.",
    )

    def leaving(self, fishery: Any) -> list[tuple[str, str]]:
        """Each strategy that vessels leave, with each of its fleets that the measure names."""
        left = (
            each
            for each in fishery.strategies
            if each.name in self.strategies and each.name != self.to_strategy
        )
        return [
            (each.name, fleet)
            for each in left
            for fleet in each.fleet_share
            if fleet in (self.fleets or [fleet])
        ]

    @staticmethod
    def share_path(strategy: str, fleet: str) -> str:
        return paths.join("strategies", strategy, "fleet_share", fleet)

    def paths_set(self, fishery: Any) -> list[str]:
        return [self.share_path(self.to_strategy, fleet) for _, fleet in self.leaving(fishery)]


class CustomRule(Measure):
    """Set any parameter from formulas, with memory from month to month."""

    kind: Literal["custom"] = _kind("custom rule")
    before: Text | None = field(None, "Actions as the month starts.", formula="action")
    after: Text | None = field(None, "Actions once the month's catch is known.", formula="action")
    memory: dict[Name, float] = field({}, "Variables that last from month to month, with their first values.")


class Behaviour(Measure):
    among: Literal["metiers", "cells"] = field(
        "metiers", "Choose among the strategy's métiers, or among the cells of each métier."
    )
    by: Literal["catch", "value"] = field(
        "catch", "Judge by weight caught, or by its value, per unit of effort."
    )
    recall: Literal["last_month", "last_year"] = field(
        "last_month", "Judge by last month, or by the same month last year."
    )
    compliance: float = field(1.0, "The share of the effort that behaves so.", ge=0, le=1)


class Choice(Behaviour):
    habit: float = field(0.0, "The share of effort that keeps to its usual pattern.", ge=0, le=1)


class Gravity(Choice):
    """Fishers share their effort in proportion to past catch rates."""

    kind: Literal["gravity"] = _kind("gravity behaviour")
    concentration: float = field(
        1.0, "The power of the catch rate: above 1, the best grounds draw more.", ge=0, le=100
    )


class Logit(Choice):
    """Fishers choose with odds that grow exponentially with past catch rates."""

    kind: Literal["logit"] = _kind("logit choice")
    sensitivity: float = field(
        1.0, "The log-odds gained by a catch rate higher by the average rate.", ge=0, le=100
    )


class Threshold(Behaviour):
    """Fishers leave grounds whose catch rate has fallen too low."""

    kind: Literal["threshold"] = _kind("leaving a poor ground")
    threshold: float = field(
        ..., "The lowest catch (kg) or value per unit of standard effort that they accept.", ge=0
    )


_Kinds = (
    Closure | Tac | HarvestRule | IcesRule | QuotaEffort | EffortCap | EffortCut | DaysAtSea | Licences
    | GearBan | GearChange | MinimumSize | DiscardSurvival | LandingObligation | CustomRule | Gravity | Logit
    | Threshold | StrategyChange
)  # fmt: skip
# Plug-ins add to it.
MEASURE_KINDS: dict[str, type[Measure]] = {
    get_args(spec.model_fields["kind"].annotation)[0]: spec for spec in get_args(_Kinds)
}


def _of_any_kind(value: Any, own_kinds: ValidatorFunctionWrapHandler) -> Any:
    kind = (
        value.kind if isinstance(value, Measure) else value.get("kind") if isinstance(value, dict) else None
    )
    if not is_of_a_plugin(kind):
        return own_kinds(value)
    return MEASURE_KINDS.get(str(kind), MissingMeasure).model_validate(value)


AnyMeasure = Annotated[_Kinds, Field(discriminator="kind"), WrapValidator(_of_any_kind), SerializeAsAny()]
