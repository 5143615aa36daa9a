"""Where modules have moved, so that the paths of every release still import."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Old and present paths within simengine. A package takes its modules along.
MOVED = {
    "aggregations": "models.aggregations",
    "formats.export": "comparison.export",
    "formats.gis.geojson": "geometry.geojson",
    "formats.gis.projections": "geometry.projections",
    "formats.gis.shapes": "geometry.shapes",
    "hake_reserve": "models.hake_reserve",
    "mixed.activities": "mixed.fishing.activities",
    "mixed.blocks": "mixed.runtime.blocks",
    "mixed.capture": "mixed.fishing.capture",
    "mixed.catch": "mixed.fishing.catch",
    "mixed.clock": "mixed.runtime.clock",
    "mixed.economics": "mixed.fishing.economics",
    "mixed.effort": "mixed.fishing.effort",
    "mixed.errors": "mixed.checks.errors",
    "mixed.garbage": "mixed.runtime.garbage",
    "mixed.habitat": "mixed.fishing.habitat",
    "mixed.kernels": "mixed.runtime.kernels",
    "mixed.lazy": "mixed.runtime.lazy",
    "mixed.limits": "mixed.checks.limits",
    "mixed.margins": "mixed.outputs.margins",
    "mixed.mortality": "mixed.fishing.mortality",
    "mixed.notes": "mixed.checks.notes",
    "mixed.observe": "mixed.outputs.observe",
    "mixed.oddities": "mixed.checks.warnings",
    "mixed.parameters": "mixed.runtime.parameters",
    "mixed.record": "mixed.outputs.record",
    "mixed.references": "mixed.spec.references",
    "mixed.renaming": "mixed.editing.renaming",
    "mixed.renewal": "mixed.biology.recruitment",
    "mixed.rows": "mixed.runtime.rows",
    "mixed.rules.access": "mixed.rules.kinds.closure",
    "mixed.rules.behaviour": "mixed.rules.kinds.behaviour",
    "mixed.rules.custom": "mixed.rules.kinds.custom",
    "mixed.rules.effort_limits": "mixed.rules.kinds.effort_limits",
    "mixed.rules.idle": "mixed.checks.measures",
    "mixed.rules.quotas": "mixed.rules.kinds.quotas",
    "mixed.rules.responses": "mixed.rules.allocation.terms",
    "mixed.rules.technical": "mixed.rules.kinds.on_discards",
    "mixed.scope": "mixed.runtime.scope",
    "mixed.seascape": "mixed.fishing.seascape",
    "mixed.seasons": "mixed.biology.seasons",
    "mixed.stock": "mixed.biology.stock",
    "mixed.tables": "mixed.outputs.tables",
    "mixed.threads": "mixed.runtime.threads",
    "mixed.traits": "mixed.biology.traits",
    "mixed.vocabulary": "mixed.spec.vocabulary",
    "plain": "models.common",
    "shadys": "models.shadys",
    "two_patch": "models.two_patch",
}
_SUMS = (
    "max_into",
    "pooled",
    "sum_into",
    "sum_spans",
    "transfer",
    "weigh",
    "weigh_product",
)


def _rules(**files: str) -> dict[str, str]:
    return {name: f"mixed.rules.kinds.{file}.{name}" for name, file in files.items()}


# By old module: the names that are now called something else, or stand elsewhere.
RENAMED = {
    "mixed.clock": {name: f"mixed.runtime.caches.{name}" for name in ("Memo", "is_wide")},
    "mixed.kernels": {name: f"mixed.runtime.sums.{name}" for name in _SUMS}
    | {"fates": "mixed.runtime.deaths.chances"},
    "mixed.mortality": {"Fates": "mixed.fishing.mortality.Chances"},
    "mixed.oddities": {"oddities": "mixed.checks.warnings.fishery_warnings"},
    "mixed.renewal": {"Renewal": "mixed.biology.recruitment.Recruitment"},
    "mixed.rules.access": _rules(GearBan="gear_ban"),
    "mixed.rules.behaviour": _rules(Gravity="gravity", Logit="logit", Threshold="threshold"),
    "mixed.rules.effort_limits": _rules(
        EffortCap="effort_cap", EffortCut="effort_cut", DaysAtSea="days_at_sea", Licences="licences"
    ),
    "mixed.rules.idle": {"idle_measures": "mixed.checks.measures.measure_warnings"},
    "mixed.rules.quotas": _rules(Tac="tac", HarvestRule="harvest_rule"),
    "mixed.rules.technical": _rules(
        GearChange="gear_change",
        MinimumSize="minimum_size",
        DiscardSurvival="discard_survival",
        LandingObligation="landing_obligation",
    ),
    "mixed.traits": {"Worth": "mixed.biology.traits.FishValue"},
}


def present_path(name: str) -> str | None:
    within = name.removeprefix("simengine.")
    old = next((each for each in MOVED if within == each or within.startswith(f"{each}.")), None)
    return None if old is None or within == name else f"simengine.{MOVED[old]}{within.removeprefix(old)}"


class Aliases(MetaPathFinder, Loader):
    """An old path gives the very same module as its present one."""

    def find_spec(self, name: str, *where: Any, **options: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if present_path(name) else None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        present = sys.modules[old] = import_module(str(present_path(old)))
        for name, path in RENAMED.get(old.removeprefix("simengine."), {}).items():
            home, _, new_name = path.rpartition(".")
            setattr(present, name, getattr(import_module(f"simengine.{home}"), new_name))
