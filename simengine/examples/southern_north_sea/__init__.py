"""An invented fishery for sole, plaice and cod, on the real coast of the southern North Sea."""

from typing import Any

from simengine.examples.southern_north_sea import fleets, policies, sea, stocks

DESCRIPTION = """\
Four fleets fish sole, plaice and cod between England and Denmark. What would a wind farm, a nursery \
closure, a larger mesh or MSY quotas do to the fish, and to each fleet? The figures are invented: use them \
to learn, and not for advice.

Published: the coastline, from GSHHG (Wessel and Smith).
Assumed: everything else. The stocks, their history and reference points, the maps of fish and of fishing, \
the fleets, prices, costs and closed areas are made by code, at a realistic size."""


def data() -> dict[str, Any]:
    return {
        "model": "mixed",
        "name": "Southern North Sea (invented figures)",
        "description": DESCRIPTION,
        "start_year": stocks.START_YEAR,
        "discount_rate": 0.035,
        "grid": sea.grid(),
        "zones": [sea.zone(sea.NAME, sea.IS_OPEN_SEA), *fleets.grounds(), *policies.areas()],
        "ports": fleets.ports(),
        "populations": [stocks.population(stock) for stock in stocks.STOCKS],
        "gears": fleets.gears(),
        "metiers": fleets.metiers(),
        "fleets": fleets.fleets(),
        "strategies": fleets.strategies(),
        "measures": policies.measures(),
        "scenarios": policies.scenarios(),
    }
