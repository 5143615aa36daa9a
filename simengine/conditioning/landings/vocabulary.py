"""What the codes of the EU's Data Collection Framework and of FAO stand for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from simengine.formats.places.records import key_of


class GearFamily(NamedTuple):
    """Gears that effort tables put under one name. `gears` are in words, by their FAO codes."""

    other_names: str
    gears: dict[str, str]


_FAMILIES = (
    GearFamily("beam beamtrawl bt1 bt2", {"TBB": "Beam trawl"}),
    GearFamily(
        "otter ottertrawl bottomtrawl demersaltrawl tr1 tr2 tr3",
        {"OTB": "Otter trawl", "OTT": "Twin otter trawl", "PTB": "Pair trawl"},
    ),
    GearFamily(
        "demseine demersalseine seine",
        {"SSC": "Scottish seine", "SDN": "Danish seine", "SPR": "Pair seine", "SB": "Beach seine"},
    ),
    GearFamily("peltrawl pelagictrawl", {"OTM": "Midwater trawl", "PTM": "Midwater pair trawl"}),
    GearFamily("pelseine", {"PS": "Purse seine"}),
    GearFamily("gill gillnet gn1", {"GNS": "Set gillnet", "GND": "Driftnet", "GNC": "Encircling gillnet"}),
    GearFamily("trammel gt1", {"GTR": "Trammel net", "GTN": "Combined gill and trammel net"}),
    GearFamily("longline ll1", {"LLS": "Set longline", "LLD": "Drifting longline"}),
    GearFamily("handlines", {"LHP": "Handline", "LHM": "Mechanised handline", "LTL": "Trolling line"}),
    GearFamily("pot traps", {"FPO": "Pots", "FYK": "Fyke net", "FPN": "Pound net"}),
    GearFamily("dredges", {"DRB": "Dredge", "HMD": "Mechanised dredge", "DRH": "Hand dredge"}),
)
GEARS = {code: words for family in _FAMILIES for code, words in family.gears.items()}
_TECHNIQUES = {
    "DTS": "Demersal trawlers and seiners",
    "TBB": "Beam trawlers",
    "TM": "Pelagic trawlers",
    "PS": "Purse seiners",
    "DFN": "Netters",
    "HOK": "Liners",
    "FPO": "Potters",
    "DRB": "Dredgers",
    "MGO": "Vessels with other active gears",
    "MGP": "Vessels with several active gears",
    "PG": "Vessels with passive gears",
    "PGO": "Vessels with other passive gears",
    "PGP": "Vessels with several passive gears",
    "PMP": "Vessels with active and passive gears",
}
_TARGETS = {
    "DEF": "demersal fish",
    "CRU": "crustaceans",
    "MCD": "crustaceans and fish",
    "MCF": "cephalopods and fish",
    "CEP": "cephalopods",
    "MOL": "molluscs",
    "SPF": "small pelagic fish",
    "LPF": "large pelagic fish",
    "FIF": "finfish",
    "DWS": "deep-water species",
}
# By FAO code: the English and the scientific name.
SPECIES = {
    "BLL": ("Brill", "Scophthalmus rhombus"),
    "BSS": ("Sea bass", "Dicentrarchus labrax"),
    "COD": ("Cod", "Gadus morhua"),
    "DAB": ("Dab", "Limanda limanda"),
    "HAD": ("Haddock", "Melanogrammus aeglefinus"),
    "HER": ("Herring", "Clupea harengus"),
    "HKE": ("Hake", "Merluccius merluccius"),
    "MAC": ("Mackerel", "Scomber scombrus"),
    "NEP": ("Norway lobster", "Nephrops norvegicus"),
    "PLE": ("Plaice", "Pleuronectes platessa"),
    "POK": ("Saithe", "Pollachius virens"),
    "SOL": ("Sole", "Solea solea"),
    "SPR": ("Sprat", "Sprattus sprattus"),
    "TUR": ("Turbot", "Scophthalmus maximus"),
    "WHG": ("Whiting", "Merlangius merlangus"),
    "WIT": ("Witch", "Glyptocephalus cynoglossus"),
}
_LENGTH = re.compile(r"VL(\d\d)(\d\d|XX)")
_METIER = re.compile(r"([A-Z]{2,3})_([A-Z]{3})(?:_([^_]+))?(?:_0)*(?:_(.+))?")


def gear_family(name: str) -> int | None:
    """A number that a gear's code, its name and its family's names share."""
    for number, family in enumerate(_FAMILIES):
        if key_of(name) in map(key_of, (*family.other_names.split(), *family.gears, *family.gears.values())):
            return number
    return None


def gear_of_metier(code: str) -> str:
    """OTB for OTB_DEF_>=120_0_0, and "" for a name of another form."""
    return match[1] if (match := _METIER.fullmatch(code.upper())) else ""


def species_code(name: str) -> str | None:
    """The FAO code of a code, a name or an ICES stock such as ple.27.420."""
    stock = re.match(r"([a-z]{3})[.\-_]?\d", name, re.IGNORECASE)
    key = key_of(stock[1] if stock else name)
    return next((code for code, names in SPECIES.items() if key in map(key_of, (code, *names))), None)


def least_number(text: str) -> float | None:
    """The lower end of a class of lengths or meshes: 24 for VL2440, 80 for 80D100, 0 for <16 or U10M."""
    if length := _LENGTH.fullmatch(text.upper()):
        return float(length[1])
    number = re.search(r"\d+", text[:20])
    return None if not number else 0.0 if text[0] in "<Uu" else float(number[0])


def fleet_words(values: Sequence[str]) -> str:
    return " ".join(_length_words(each) or _TECHNIQUES.get(each.upper(), each) for each in values)


def metier_words(values: Sequence[str]) -> str:
    return ", ".join(map(_metier_words, values))


def _length_words(code: str) -> str:
    if not (match := _LENGTH.fullmatch(code.upper())):
        return ""
    least, most = match.groups()
    if most == "XX":
        return f"over {int(least)} m"
    return f"{int(least)}-{int(most)} m" if int(least) else f"under {int(most)} m"


def _metier_words(code: str) -> str:
    match = _METIER.fullmatch(code.upper())
    if not match or match[1] not in GEARS:
        return GEARS.get(code.upper()) or _TARGETS.get(code.upper(), code)
    gear, target, mesh, rest = match.groups()
    parts = [f"{GEARS[gear]} for {_TARGETS.get(target, target)}"]
    if mesh not in (None, "0"):
        parts.append(f"{mesh.replace('>=', '≥')} mm")
    if rest:
        parts.append("fully documented" if rest == "FDF" else rest)
    return ", ".join(parts)
