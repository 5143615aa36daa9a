"""A fishery from a file, an example's name or a dict."""

from collections.abc import Mapping
from typing import Any

from halieus.arguments import FilePath, checks_keywords, file_name, plain, text
from halieus.fishery import Fishery
from halieus.notices import warn, warn_of_first
from simengine import documents
from simengine.errors import InputError
from simengine.examples import NAMES
from simengine.mixed.spec import with_mixing
from simengine.schema import Document
from simengine.sources import EXAMPLE_PREFIX, Source, read_source


@checks_keywords
def load(
    source: FilePath | Mapping[str, Any] | Document,
    *,
    forcing: Any = None,
    mixing: str | None = None,
    skip_java_rules: bool = False,
    reading: Mapping[str, Any] | None = None,
) -> Fishery:
    """A fishery of any model, checked and ready to run.

    Args:
        source: The path of a JSON document, an ISIS-Fish zip or a run's bundle; `"example:NAME"`; or a
            document as a dict. A bundle's scenario, years and other inputs become the defaults of `run`.
        forcing: The status quo by year and month, which every run inherits. See `Fishery.with_forcing`.
        mixing: `"cell"` or `"zone"`: whether fishing meets the fish of its cells or of whole zones.
        skip_java_rules: Load an ISIS-Fish zip without its Java rules, where it would be refused.
        reading: Settles what forcing files leave ambiguous, such as `{"decimal": ",", "first_year": 2015}`.

    Example:
        >>> halieus.load("example:mixed-2005").model
        'mixed'
        >>> halieus.load({"model": "two-patch", "name": "Mine"}).name
        'Mine'
    """
    mixing = None if mixing is None else text(mixing, "mixing")
    if isinstance(source, Mapping | Document):
        loaded = Source(with_mixing(documents.validate(plain(source)), mixing))
    else:
        loaded = _read(file_name(source, "source"), mixing, skip_java_rules)
    if loaded.bundle and (warning := loaded.bundle.version_warning()):
        warn(warning)
    warn_of_first(loaded.notes, "the fishery's import_notes")
    fishery = Fishery(loaded)
    return fishery if forcing is None else fishery.with_forcing(forcing, reading=reading)


def _read(name: str, mixing: str | None, skip_java_rules: bool) -> Source:
    try:
        return read_source(name, mixing, skip_java_rules, how_to_skip="skip_java_rules=True")
    except InputError as error:
        if name in NAMES:
            raise InputError(f"{error} Did you mean '{EXAMPLE_PREFIX}{name}'?") from None
        raise


def examples() -> list[str]:
    """The invented fishery to start with and then the papers', as `load` takes them.

    Example:
        >>> halieus.examples()[:2]
        ['example:southern-north-sea', 'example:mixed-2005']
    """
    return [EXAMPLE_PREFIX + name for name in NAMES]
