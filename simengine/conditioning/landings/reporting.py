"""Measuring a fit against its table, and saying in words what was done."""

from typing import Any

import numpy as np

from simengine.conditioning.landings.choices import Choices
from simengine.conditioning.landings.effort import Days
from simengine.conditioning.landings.entities import MOST_DAYS_A_MONTH
from simengine.conditioning.landings.fitting import Fitted
from simengine.conditioning.landings.groups import Groups
from simengine.conditioning.landings.maps import ratio
from simengine.conditioning.landings.report import (
    Fit,
    FleetRow,
    MetierRow,
    Omission,
    Report,
    StockRow,
    largest,
    misplaced,
)
from simengine.conditioning.landings.rows import Landings
from simengine.conditioning.landings.stocks import Cohorts
from simengine.formats.places.records import amount_text, counted
from simengine.request import Array

# Of the assessments' landings: a table with less is more likely in other units.
SUSPICIOUSLY_LITTLE = 0.002


def report_of(
    choices: Choices,
    landings: Landings,
    groups: Groups,
    days: Days,
    cohorts: list[Cohorts],
    kg: Array,
    fit: Fitted,
    prices: dict[str, float],
    fleets: list[dict[str, Any]],
) -> Report:
    """`kg` are the table's landings [season, métier, stock, cell]."""
    observed, simulated = kg / 1000, fit.kg / 1000
    stocks = [
        StockRow(
            name=code,
            observed_tonnes=float(observed[:, :, number].sum()),
            fitted_tonnes=float(simulated[:, :, number].sum()),
            assessment_tonnes=cohorts[number].landings_kg / 1000,
            share_of_f=1 - float(fit.stocks[number].outside.mean()),
            price_per_kg=prices.get(code),
            misplaced=misplaced(simulated[:, :, number].sum(axis=1), observed[:, :, number].sum(axis=1)),
            misplaced_by_metier=misplaced(simulated[:, :, number], observed[:, :, number]),
        )
        for number, code in enumerate(landings.stocks)
    ]
    beyond = {
        each.name: each.observed_tonnes - each.fitted_tonnes
        for each in stocks
        if each.fitted_tonnes < each.observed_tonnes * (1 - 1e-5)
    }
    left_out = [*landings.omissions, *([Omission.of("beyond_assessment", beyond)] if beyond else [])]
    metiers = [
        MetierRow(
            each.name,
            each.title,
            each.fleet,
            each.gear,
            *(float(table[:, number].sum()) for table in (fit.maps.days, observed, simulated)),
        )
        for number, each in enumerate(groups.metiers)
    ]
    fitted_tonnes = float(simulated.sum())
    return Report(
        choices=choices.model_dump(mode="json"),
        table_tonnes=landings.table_tonnes,
        fitted_tonnes=fitted_tonnes,
        left_out=left_out,
        pooled=groups.pools,
        tonnes_of_another_gear=groups.tonnes_of_another_gear,
        effort=days.use,
        stocks=stocks,
        fleets=[_fleet_row(fleet, metiers) for fleet in fleets],
        metiers=metiers,
        fit=Fit(
            worst_metier_error=float(np.abs(ratio(simulated.sum(3), observed.sum(3), 1.0) - 1).max()),
            misplaced_by_stock=misplaced(simulated.sum(axis=1), observed.sum(axis=1)),
            misplaced_by_metier=misplaced(simulated.sum(axis=2), observed.sum(axis=2)),
            misplaced_by_metier_and_stock=misplaced(simulated, observed),
            effort_misplaced=misplaced(fit.maps.days, days.at_sea) if days.use else None,
        ),
    )


def _fleet_row(fleet: dict[str, Any], metiers: list[MetierRow]) -> FleetRow:
    own = [each for each in metiers if each.fleet == fleet["name"]]
    days, tonnes = sum(each.days_at_sea for each in own), sum(each.fitted_tonnes for each in own)
    return FleetRow(fleet["name"], fleet["vessels"], days, tonnes)


def notes_on(report: Report, year: int) -> list[str]:
    """What was built, what was left out, how well it fits, and what was assumed."""
    return [
        _what_was_built(report),
        *(each.sentence for each in report.left_out),
        *_pooling(report),
        *_shares_of_f(report),
        _how_it_fits(report.fit),
        f"Each fleet has the vessels that its busiest month needs at {MOST_DAYS_A_MONTH} days each: "
        f"{sum(each.vessels for each in report.fleets):,} in all. They are no count of real vessels.",
        "Every métier has its stock's pattern of F and discards at age, so a change of mesh has no effect. "
        f"Fishing, M, weights and maturity stay as in {year}.",
        "Fish of all ages share one map, which is fitted to the landings and covers only the rectangles that "
        "have some. They are pooled every month, so no stock builds up in a closure until diffusion is set.",
        _prices(report),
    ]


def _what_was_built(report: Report) -> str:
    fleets, metiers = (
        ", ".join(report.choices[f"{kind}_columns"]) or "no column" for kind in ("fleet", "metier")
    )
    return (
        f"{counted(len(report.fleets), 'fleet')} (by {fleets}) and {counted(len(report.metiers), 'métier')} "
        f"(by {metiers}, within each fleet) land {amount_text(report.fitted_tonnes)} t of the table's "
        f"{amount_text(report.table_tonnes)} t. '{report.choices['weight_column']}' was read as "
        f"{report.choices['weight_unit']}."
    )


def _pooling(report: Report) -> list[str]:
    limit = f"each with under {100 * report.choices['pool_below']:g}% of every stock's landings"
    notes = [
        f"Pooled as '{pool.name}': {amount_text(pool.tonnes)} t of {counted(len(pool.members), 'fleet')}, "
        f"{limit}: {largest(pool.members)}."
        for pool in report.pooled
        if pool.kind == "fleet"
    ]
    if pools := [pool for pool in report.pooled if pool.kind == "metier"]:
        members, tonnes = sum(len(pool.members) for pool in pools), sum(pool.tonnes for pool in pools)
        notes.append(
            f"Pooled by fleet and gear into {len(pools)}: {amount_text(tonnes)} t of "
            f"{counted(members, 'métier')}, {limit}."
        )
    if report.tonnes_of_another_gear:
        tonnes = report.tonnes_of_another_gear
        notes.append(
            f"Each métier has the gear that lands the most of it. {amount_text(tonnes)} t were landed with "
            "another. To keep those apart, add the column of gears to those that make a métier."
        )
    return notes


def _shares_of_f(report: Report) -> list[str]:
    landed = [each for each in report.stocks if each.observed_tonnes]
    shares = ", ".join(f"{100 * each.share_of_f:.3g}% for {each.name}" for each in landed)
    notes = [
        f"The fleets' share of F is {shares}. The rest is fishing from outside, which no measure touches."
    ]
    if absent := [each.name for each in report.stocks if not each.observed_tonnes]:
        notes.append(f"The table has no landings of {', '.join(absent)}, so all of that F is from outside.")
    if max(each.share_of_f for each in landed) < SUSPICIOUSLY_LITTLE:
        notes.append(
            "The table holds next to none of the assessments' landings. Check the unit of its weights."
        )
    return notes


def _how_it_fits(fit: Fit) -> str:
    note = (
        f"Season by season, year 1 has each métier's landings of each stock to {fit.worst_metier_error:.2%}. "
        f"Among rectangles it misplaces {fit.misplaced_by_stock:.1%} of the stocks' landings, "
        f"{fit.misplaced_by_metier:.1%} of the métiers', and {fit.misplaced_by_metier_and_stock:.1%} by "
        "métier and stock together."
    )
    if fit.effort_misplaced is not None:
        note += f" To do so, it puts {fit.effort_misplaced:.0%} of the days at sea in other rectangles."
    return note


def _prices(report: Report) -> str:
    priced = {each.name: each.price_per_kg for each in report.stocks if each.price_per_kg is not None}
    if not priced:
        return "The table has no value or price, so revenue is unknown. There are no costs."
    lacking = [each.name for each in report.stocks if each.name not in priced]
    means = ", ".join(f"{price:.3g} for {name}" for name, price in priced.items())
    means += f"; none for {', '.join(lacking)}" if lacking else ""
    return f"Prices per kg are the table's: {means}. Revenue leaves out other species. There are no costs."
