"""The whole fit: from grouped landings and assessed stocks to the numbers of a document."""

from dataclasses import dataclass

import numpy as np

from simengine.conditioning.landings.maps import Maps, fitted_maps, ratio
from simengine.conditioning.landings.stocks import Cohorts, StockFit, fitted_stock
from simengine.errors import in_file
from simengine.request import Array


@dataclass(frozen=True, eq=False)
class Fitted:
    """A stock's catchability is its F at age times `catchability_per_f` [stock].

    `kg` [season, métier, stock, cell] are the landings that year 1 then has.
    """

    maps: Maps
    stocks: list[StockFit]
    catchability_per_f: Array
    kg: Array


def fitted(kg: Array, days: Array, cohorts: dict[str, Cohorts]) -> Fitted:
    """For landings [season, métier, stock, cell] and days at sea [season, métier, cell]."""
    maps = fitted_maps(kg, days)
    pressure, is_fished = maps.pressure, maps.days.sum(axis=1) > 0
    stocks = []
    for number, (code, own) in enumerate(cohorts.items()):
        with in_file(code):
            stocks.append(fitted_stock(own, kg[:, :, number].sum(axis=1), pressure[:, number], is_fished))
    per_pressure = ratio(np.stack([stock.kg for stock in stocks], axis=1), pressure)
    landed = maps.days[:, :, None] * maps.target[:, :, :, None] * per_pressure[:, None]

    # Catchability takes the scale, so that the target factor behind an average kilogram is 1.
    target = maps.target * np.stack([stock.intensity for stock in stocks], axis=1)[:, None]
    weights = kg.sum(axis=3)
    usual = ratio((target * weights).sum(axis=(0, 1)), weights.sum(axis=(0, 1)))
    return Fitted(Maps(maps.days, ratio(target, usual)), stocks, usual, landed)
