"""Splitting landings into where each métier fishes, what it seeks, and where each stock is.

In a season, landings are effort[métier, cell] × target[métier, stock] × abundance[stock, cell].
Iterative proportional fitting gives the three factors that keep the table's sums by métier and cell, by
métier and stock, and by stock and cell. It is the fit of greatest likelihood if landings are Poisson counts.
"""

from dataclasses import dataclass

import numpy as np

from simengine.request import Array

MAX_ROUNDS = 2000
# Of the landings of any métier, stock and season: the greatest error at which fitting stops.
TOLERANCE = 1e-4
# Of a stock's usual density where it is caught: the most that a cell may have.
DENSEST = 4.0
_LEVELLING_ROUNDS = 50


@dataclass(frozen=True, eq=False)
class Maps:
    """`days` at sea is [season, métier, cell], and `target` is [season, métier, stock]."""

    days: Array
    target: Array

    @property
    def pressure(self) -> Array:
        """[season, stock, cell]: times catchability, it is the season's F."""
        return self.target.transpose(0, 2, 1) @ self.days


def ratio(top: Array, bottom: Array, otherwise: float = 0.0) -> Array:
    top, bottom = np.broadcast_arrays(top, bottom)
    return np.asarray(np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom > 0))


def fitted_maps(kg: Array, days: Array) -> Maps:
    """For landings [season, métier, stock, cell], the maps nearest to `days` [season, métier, cell]."""
    by_metier_and_cell, by_metier_and_stock, by_stock_and_cell = (kg.sum(axis=axis) for axis in (2, 3, 1))
    effort, abundance = days, np.ones(by_stock_and_cell.shape)
    target = np.zeros(by_metier_and_stock.shape)
    for _ in range(MAX_ROUNDS):
        per_unit_target = effort @ abundance.transpose(0, 2, 1)
        if np.allclose(target * per_unit_target, by_metier_and_stock, rtol=TOLERANCE, atol=0):
            break
        target = ratio(by_metier_and_stock, per_unit_target)
        abundance = ratio(by_stock_and_cell, target.transpose(0, 2, 1) @ effort)
        effort = ratio(by_metier_and_cell, target @ abundance)

    crowding = _crowding(effort, days, by_metier_and_cell)
    crowding *= _thinning(abundance / crowding, by_stock_and_cell)
    effort = effort * crowding
    scale = ratio(days.sum(axis=2), effort.sum(axis=2))[:, :, None]
    return Maps(effort * scale, ratio(target, scale))


def _crowding(effort: Array, days: Array, kg: Array) -> Array:
    """[season, 1, cell]: what all the effort in a cell is multiplied by.

    Landings cannot tell many vessels on few fish from few vessels on many, so `days` decides: the factors are
    those of least squares between the logarithms, with each métier and cell weighed by its landings.
    """
    gaps = np.log(ratio(days, effort, 1.0))
    of_cell: Array = np.zeros((len(kg), 1, kg.shape[2]))
    for _ in range(_LEVELLING_ROUNDS):
        of_metier = ratio((kg * (gaps - of_cell)).sum(axis=2), kg.sum(axis=2))[:, :, None]
        of_cell = ratio((kg * (gaps - of_metier)).sum(axis=1), kg.sum(axis=1))[:, None]
    return np.exp(of_cell)


def _thinning(abundance: Array, kg: Array) -> Array:
    """[season, 1, cell]: the further effort, and so the fewer fish, that keep each cell within DENSEST.

    One odd haul by a métier that seldom catches a stock would otherwise put much of that stock in its cell.
    """
    logarithms = np.log(np.where(abundance > 0, abundance, 1))
    usual = np.exp(ratio((kg * logarithms).sum(axis=2), kg.sum(axis=2)))[:, :, None]
    return np.asarray(np.maximum(abundance / (DENSEST * usual), 1).max(axis=1, keepdims=True))
