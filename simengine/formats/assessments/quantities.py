"""What an assessment can hold, and the names that each quantity usually goes by."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Literal

from simengine.formats.assessments.units import Measure, without_units
from simengine.formats.tables.labels import bare

Shape = Literal["at_age", "yearly", "single"]


@dataclass(frozen=True)
class Quantity:
    """`aliases` are the names in use, in lower case and without punctuation, with spaces between them."""

    name: str
    label: str
    shape: Shape
    measure: Measure
    aliases: str


def _of_shape(shape: Shape, *rows: tuple[str, str, Measure, str]) -> dict[str, Quantity]:
    return {name: Quantity(name, label, shape, measure, aliases) for name, label, measure, aliases in rows}


QUANTITIES = {
    **_of_shape(
        "at_age",
        ("stock_numbers", "stock numbers", "count", "n natage stockn numbers abundance ntable population"),
        ("fishing_mortality", "F at age", "rate", "f fatage harvest sel faytable"),
        ("natural_mortality", "natural mortality", "rate", "m natmort natmor nm"),
        ("stock_weights", "stock weights", "weight", "swt sw west wstock stockwt stockmeanweight weight wt"),
        ("catch_weights", "catch weights", "weight", "cwt cw weca wcatch catchwt catchmeanweight"),
        (
            "landings_weights",
            "landings weights",
            "weight",
            "lwt lw weland wlandings landingswt landmeanweight",
        ),
        ("discard_weights", "discard weights", "weight", "dwt dw wedis wdiscards discardswt dismeanweight"),
        ("maturity", "maturity", "share", "mat mo matprop propmat ogive maturityogive"),
        ("catch_numbers", "catch numbers", "count", "cn canum catage catchn catch"),
        ("landings_numbers", "landings numbers", "count", "ln lanum latage landingsn landings"),
        ("discard_numbers", "discard numbers", "count", "dn disnum datage discardsn discards"),
        ("landed_fraction", "landed fraction", "share", "lf landfrac landingsfraction"),
        ("f_before_spawning", "share of F before spawning", "share", "pf fprop propf harvestspwn"),
        ("m_before_spawning", "share of M before spawning", "share", "pm mprop propm mspwn"),
    ),
    **_of_shape(
        "yearly",
        ("ssb", "SSB", "biomass", "spawningstockbiomass spawningbiomass totspbio"),
        ("total_biomass", "total biomass", "biomass", "tsb tbiomass totalbio biomass stock"),
        ("mean_f", "mean F", "rate", "fbar f fishingpressure fishingmortality"),
        ("recruits", "recruits", "count", "rec r recruitment"),
        ("catch", "total catch", "biomass", "catches removals caton yield"),
        ("landings", "total landings", "biomass", "laton la"),
        ("discards", "total discards", "biomass", "diston"),
    ),
    **_of_shape(
        "single",
        ("blim", "Blim", "biomass", ""),
        ("bpa", "Bpa", "biomass", ""),
        ("msy_btrigger", "MSY Btrigger", "biomass", "btrigger btrig"),
        ("fmsy", "Fmsy", "rate", ""),
        ("fpa", "Fpa", "rate", ""),
        ("flim", "Flim", "rate", ""),
    ),
}
# The second number of a Lowestoft header. Those from 12 are FLR's additions.
LOWESTOFT_CODES = {
    1: "landings",
    2: "catch_numbers",
    3: "catch_weights",
    4: "stock_weights",
    5: "natural_mortality",
    6: "maturity",
    7: "f_before_spawning",
    8: "m_before_spawning",
    12: "fishing_mortality",
    13: "stock_numbers",
    21: "discards",
    22: "discard_numbers",
    23: "discard_weights",
    24: "catch",
    25: "catch_numbers",
    26: "catch_weights",
    27: "fishing_mortality",
    28: "stock_numbers",
}
# A file whose name has one of these is about a quantity, but does not hold it.
_NOT_THE_QUANTITY = re.compile(
    r"lo|hi|low|high|lower|upper|se|sd|cv|var|log|res|resid|residuals?|fit|pred|retro|survey|index|cpue"
)
# Too common in file names to count as a part of one.
_WHOLE_NAMES_ONLY = {"weight", "wt", "numbers", "catch", "landings", "discards", "stock", "population", "sel"}
_AGE_RANGE = re.compile(
    r"(?:fbar|mean ?f|f)[ .(\[]*(?:ages? ?)?(\d{1,2}) ?(?:-|–|to|:|\.| ) ?(\d{1,2})[)\].]?"
)


def _letters(text: str) -> str:
    """So that `Stock weights at age`, `stock.weight` and `StockWeight` are one name."""
    letters = re.sub(r"[^a-z0-9]", "", bare(text))
    shortened = letters.removesuffix("atage")
    return (shortened if len(shortened) > 2 else letters).replace("weights", "weight")


_BY_NAME = {
    (quantity.shape, _letters(name)): quantity
    for quantity in QUANTITIES.values()
    for name in (quantity.name, quantity.label, *quantity.aliases.split())
}


def by_heading(heading: str, shape: Shape) -> Quantity | None:
    if shape == "yearly" and mean_f_ages_in(heading):
        return QUANTITIES["mean_f"]
    return _BY_NAME.get((shape, _letters(without_units(heading))))


def by_file_name(file: str, shape: Shape) -> Quantity | None:
    return next(filter(None, (by_heading(stem, shape) for stem in _stems(file))), None)


def _stems(file: str) -> list[str]:
    """The name without its suffix, then, for a worksheet, that of its workbook."""
    *folders, name = file.split("/")
    in_workbook = bool(folders) and folders[-1].lower().endswith((".xlsx", ".xlsm"))
    if in_workbook:
        return [name, PurePosixPath(folders[-1]).stem]
    # In `stock.n` and `m.spwn`, what follows the point is no suffix.
    return [name if name.lower().endswith((".n", ".wt", ".spwn")) else PurePosixPath(name).stem]


def by_part_of_file_name(file: str, shape: Shape) -> Quantity | None:
    """For names such as `cod_natage_2016` and `mo_raw`. The longest run of words that is a name wins."""
    words = re.findall("[a-z]+", bare(" ".join(_stems(file))))[:20]
    if any(map(_NOT_THE_QUANTITY.fullmatch, words)):
        return None
    for length in range(len(words), 0, -1):
        runs = {_letters("".join(words[start : start + length])) for start in range(len(words) - length + 1)}
        found = {_BY_NAME.get((shape, run)) for run in runs - _WHOLE_NAMES_ONLY if len(run) > 1} - {None}
        if found:
            return found.pop() if len(found) == 1 else None
    return None


def mean_f_ages_in(heading: str) -> tuple[int, int] | None:
    """The ages in a heading such as `Fbar(2-6)`."""
    found = _AGE_RANGE.fullmatch(bare(heading))
    return (int(found[1]), int(found[2])) if found else None
