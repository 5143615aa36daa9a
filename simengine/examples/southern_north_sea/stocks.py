"""Sole, plaice and cod. Each starts where its usual fishing would hold it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simengine.examples.southern_north_sea import sea
from simengine.examples.southern_north_sea.sea import around, inshore
from simengine.request import Array

START_YEAR = 2025
PAST_YEARS = 25
SOLE, PLAICE, COD = "Sole", "Plaice", "Cod"


@dataclass(frozen=True, eq=False)
class Stock:
    """Lists are by age, from 1, and the last value of a short one holds for the older fish."""

    name: str
    species: str
    oldest: int
    longest_cm: float
    growth_rate: float
    age_at_no_length: float
    maturity: list[float]
    natural_mortality: list[float]
    recruits: float
    best_ssb_ratio: float  # the SSB that gives the most recruits, over today's
    recruitment_sd: float
    legal_length_cm: float
    price: list[float]
    discard_survival: float
    diffusion_km2_per_year: list[float]  # highest at the ages that leave the nursery
    nursery: Array
    adult_ground: Array
    mean_f_ages: tuple[int, int]
    reference_points: dict[str, float]
    # Tuned together: the F that this catchability gives in the long run, which the first numbers follow.
    catchability: float
    usual_f: list[float]

    def by_age(self, values: list[float]) -> Array:
        return np.pad(np.array(values, dtype=float), (0, self.oldest - len(values)), mode="edge")


# The sandy shallows from the Scheldt to Jutland, with a little of the Thames.
_SHALLOWS = inshore(22) * (around(4, 52, 110) + around(7.8, 54.2, 170) + 0.4 * around(1.3, 51.6, 50))

STOCKS = (
    Stock(
        SOLE,
        "Solea solea",
        oldest=10,
        longest_cm=39,
        growth_rate=0.3,
        age_at_no_length=-0.7,
        maturity=[0, 0.2, 0.9, 1],
        natural_mortality=[0.1],
        recruits=68e6,
        best_ssb_ratio=1.6,
        recruitment_sd=0.3,
        legal_length_cm=24,
        price=[8, 9, 10, 11, 12, 13],
        discard_survival=0.2,
        diffusion_km2_per_year=[1000, 15000, 15000, 2500],
        nursery=_SHALLOWS * (0.3 + around(4, 52.3, 170)),
        adult_ground=around(3, 52.5, 100) + 0.6 * around(6, 54, 90),
        mean_f_ages=(2, 6),
        reference_points={
            "blim_tonnes": 25000,
            "bpa_tonnes": 35000,
            "msy_btrigger_tonnes": 35000,
            "fmsy": 0.23,
        },
        catchability=0.00421,
        usual_f=[0.01, 0.13, 0.36, 0.41, 0.39, 0.36, 0.34, 0.32, 0.31, 0.3],
    ),
    Stock(
        PLAICE,
        "Pleuronectes platessa",
        oldest=10,
        longest_cm=44,
        growth_rate=0.23,
        age_at_no_length=-0.4,
        maturity=[0, 0.4, 0.7, 1],
        natural_mortality=[0.3, 0.2, 0.15],
        recruits=720e6,
        best_ssb_ratio=1.6,
        recruitment_sd=0.25,
        legal_length_cm=27,
        price=[1.2, 1.3, 1.5, 1.7, 1.9, 2.2],
        discard_survival=0.1,
        diffusion_km2_per_year=[1000, 20000, 20000, 6000],
        nursery=_SHALLOWS * (0.3 + around(7.5, 54.3, 170)),
        adult_ground=around(5, 54.7, 130) + 0.6 * around(2.5, 54.8, 80) + 0.5 * around(3.2, 52.8, 80),
        mean_f_ages=(2, 6),
        reference_points={
            "blim_tonnes": 150000,
            "bpa_tonnes": 210000,
            "msy_btrigger_tonnes": 210000,
            "fmsy": 0.2,
        },
        catchability=0.00268,
        usual_f=[0.04, 0.15, 0.3, 0.35, 0.35, 0.35, 0.34, 0.34, 0.34, 0.33],
    ),
    Stock(
        COD,
        "Gadus morhua",
        oldest=8,
        longest_cm=112,
        growth_rate=0.24,
        age_at_no_length=0.2,
        maturity=[0, 0.25, 0.65, 0.9, 1],
        natural_mortality=[0.9, 0.5, 0.25, 0.2],
        recruits=26e6,
        best_ssb_ratio=1.7,
        recruitment_sd=0.3,
        legal_length_cm=35,
        price=[1.8, 2.3, 2.8, 3.3, 3.6],
        discard_survival=0,
        diffusion_km2_per_year=[4000, 20000, 12000],
        nursery=around(7, 54.8, 90) + 0.5 * around(3, 52, 70),
        adult_ground=around(5.5, 55.6, 120) + 0.8 * around(1.2, 54.8, 90) + 0.4 * around(2.5, 52, 70),
        mean_f_ages=(2, 4),
        reference_points={
            "blim_tonnes": 21000,
            "bpa_tonnes": 29000,
            "msy_btrigger_tonnes": 29000,
            "fmsy": 0.3,
        },
        catchability=0.00395,
        usual_f=[0.13, 0.49, 0.52, 0.5, 0.47, 0.44, 0.42, 0.4],
    ),
)


def population(stock: Stock) -> dict[str, Any]:
    ages = np.arange(1, stock.oldest + 1)
    length = stock.longest_cm * -np.expm1(-stock.growth_rate * (ages + 0.5 - stock.age_at_no_length))
    weight, maturity = (1e-5 * length**3).round(3), stock.by_age(stock.maturity)
    numbers = _steady_numbers(stock)
    # Fish of one age differ in length by about 10%, so a class can be partly undersized.
    undersized = 1 / (1 + np.exp((length - stock.legal_length_cm) / (0.06 * length)))
    return {
        "name": stock.name,
        "species": stock.species,
        "description": "Invented, with its history and its reference points.",
        "ages": ages.tolist(),
        "growth": length.round(1).tolist(),
        "weight_kg": weight.tolist(),
        "maturity": maturity.tolist(),
        "natural_mortality": stock.by_age(stock.natural_mortality).tolist(),
        "catchability": stock.catchability,
        "price": stock.by_age(stock.price).tolist(),
        "discard_share": undersized.round(2).tolist(),
        "discard_survival": stock.discard_survival,
        "undersized_price": 0.15,
        "zones": [sea.NAME],
        "recruitment_zones": [sea.NAME],
        "initial_numbers": {sea.NAME: numbers.round(-3).tolist()},
        "habitat": _habitat(stock),
        "diffusion_km2_per_year": stock.by_age(stock.diffusion_km2_per_year).tolist(),
        "stock_recruitment": _history(stock, float(numbers @ (weight * maturity)) / 1000),
        "reference_points": stock.reference_points,
        "mean_f_classes": [age - 1 for age in stock.mean_f_ages],
    }


def _steady_numbers(stock: Stock) -> Array:
    surviving = np.exp(-stock.by_age(stock.usual_f) - stock.by_age(stock.natural_mortality))
    numbers = stock.recruits * np.cumprod([1, *surviving[:-1]])
    numbers[-1] /= 1 - surviving[-1]
    return numbers


def _habitat(stock: Stock) -> list[dict[str, Any]]:
    """Fish of age 1 keep to the nursery, those of age 2 are leaving it, and a few are found anywhere."""
    young, adult = (each / each[sea.IS_OPEN_SEA].sum() for each in (stock.nursery, stock.adult_ground + 0.03))
    return [
        {"first_class": 0, "last_class": 0, **sea.cell_weights(0.97 * young + 0.03 * adult)},
        {"first_class": 1, "last_class": 1, **sea.cell_weights(0.6 * young + 0.4 * adult)},
        {"first_class": 2, **sea.cell_weights(adult)},
    ]


def _history(stock: Stock, ssb_tonnes: float) -> dict[str, Any]:
    """Past years that scatter about a Ricker curve through today's stock, so that a fit gives that curve."""
    years = np.arange(START_YEAR - PAST_YEARS, START_YEAR)
    ago = START_YEAR - np.r_[years[0] - 1, years]
    relative = 1 + 0.02 * ago + 0.25 * np.sin(ago / 2.5)
    parents = relative[:-1]
    scatter = np.sin(stock.legal_length_cm * years**2.0)  # as good as random, and the same on any machine
    trend = np.polyval(np.polyfit(parents[1:], scatter[1:], 1), parents)
    scatter = (scatter - trend) * stock.recruitment_sd / (scatter - trend).std()
    recruits = stock.recruits * parents * np.exp((1 - parents) / stock.best_ssb_ratio + scatter)
    return {
        "rule": "ricker",
        "years": years.tolist(),
        "recruits": recruits.round(-4).tolist(),
        "ssb_tonnes": (ssb_tonnes * relative[1:]).round(-1).tolist(),
        "residual_noise": True,
    }
