"""The region's equations as numbers, lists or formulas, each translated once."""

import numpy as np

from simengine.formats.isisfish.database import Row
from simengine.formats.isisfish.java import Setting, Translation, translate
from simengine.formats.isisfish.region import Place, Region

Value = float | list[float] | str


class Equations:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._names = frozenset(name for names in region.names.values() for name in names.values())
        self._translations: dict[tuple[str, Setting], Translation] = {}
        self.parameters: dict[str, float] = {}

    def java(self, row: Row, column: str) -> str:
        equation = self._region.database.get("EQUATION", row.text(column))
        return equation.text("CONTENT").strip() if equation else ""

    def attempt(self, java: str, setting: Setting) -> Translation:
        """A translation that the document may not use: its notes are not reported."""
        if (java, setting) not in self._translations:
            translation = translate(java, setting, self._names, self.parameters)
            self._translations[java, setting] = translation
            self.parameters.update(translation.parameters)
        return self._translations[java, setting]

    def translation(self, place: Place, row: Row, column: str, setting: Setting) -> Translation | None:
        """None if there is no equation, or it is blank."""
        if not (java := self.java(row, column)):
            return None
        translation = self.attempt(java, setting)
        self._region.grow(place, len(java) + len(translation.formula))
        for note in translation.notes:
            self._region.note(place, note)
        if translation.failure:
            self._region.note(
                place,
                f"The Java equation could not be translated: {translation.failure}. "
                "It is kept as comments; rewrite it, or runs that need it will stop.",
            )
        return translation

    def value(self, place: Place, row: Row, column: str, setting: Setting) -> Value | None:
        translation = self.translation(place, row, column, setting)
        return None if translation is None else simplest(translation)


def simplest(translation: Translation) -> Value:
    """Documents refuse negative numbers in most fields, but take a formula that gives them."""
    plain = translation.plain
    return translation.formula if plain is None or np.min(plain) < 0 else plain
