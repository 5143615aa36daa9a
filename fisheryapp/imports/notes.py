"""An import's notes, sorted into topics that say in plain words what each means for the fishery."""

import re
from dataclasses import dataclass, field

from simengine.difference import describe


@dataclass(frozen=True)
class Topic:
    """It takes the notes whose message has `words`, a pattern."""

    words: str
    title: str
    meaning: str


@dataclass(frozen=True)
class Entry:
    path: str
    place: str  # in words
    remark: str


@dataclass
class Section:
    topic: Topic
    entries: dict[Entry, None] = field(default_factory=dict)  # an ordered set
    notes: list[str] = field(default_factory=list)  # as the importer wrote them


OTHER = Topic("", "Changes to check", "The import had to change or assume something here.")
UNUSED = Topic("^Left out|also stored is left out", "Data that runs do not use", "It was left out.")
# The most pressing first.
TOPICS = (
    Topic(
        "no initial numbers",
        "Initial numbers to enter",
        "The file does not say how many fish there are at the start, and a run needs to know.",
    ),
    Topic(
        "could not be translated",
        "Equations to rewrite",
        "These could not be made into formulas. A run that needs one stops until it is rewritten.",
    ),
    Topic(
        "is not carried over|^Left out: Java scripts",
        "Scripts that were left out",
        "Halieus does not run ISIS-Fish's scripts. Restate those that matter as measures or scenarios.",
    ),
    OTHER,
    Topic(
        "^These zones overlap",
        "Fishing grounds that overlap",
        "Halieus counts a cell in two of a season's zones once, and ISIS-Fish twice. Catches will differ.",
    ),
    Topic(
        "^Accounts will differ",
        "Costs that ISIS-Fish counts otherwise",
        "Halieus charges every cost that is given, so profit will differ from ISIS-Fish's.",
    ),
    Topic(
        "only Java code can set it",
        "Formulas that a script could steer",
        "They now give what ISIS-Fish gives when no script steers them.",
    ),
    Topic(
        r"Math\.random|catch block|^Java's ",
        "Formulas that may differ from their equations",
        "They use something that works a little differently in Halieus.",
    ),
    Topic(
        "labels are stale",
        "Tables with outdated labels",
        "They were fitted to the present classes and zones. Check that the numbers stand where they should.",
    ),
    UNUSED,
)
# Names may hold ": " too, so a path ends at a collection or a field if it can.
_PLACED = re.compile(r"(/\w+|/.+?/[a-z_]+|/.+?): (.*)", re.DOTALL)
_WILDCARD = re.compile(r"/\*(?=/|$)")


def sections(log: list[dict[str, str]]) -> list[Section]:
    found = {topic: Section(topic) for topic in TOPICS}
    for text in (line["text"] for line in log):
        placed = _PLACED.fullmatch(text)
        path, message = placed.groups() if placed else ("", text)
        topic = next((each for each in TOPICS if each.words and re.search(each.words, message)), OTHER)
        found[topic].notes.append(text)
        # Only notes without a topic need their own message to be understood.
        if topic is OTHER or (path and topic is not UNUSED):
            found[topic].entries[_entry(path, message if topic is OTHER else "")] = None
    return [section for section in found.values() if section.notes]


def _entry(path: str, remark: str) -> Entry:
    """A path with `*` stands for many places, and leads to what holds them all."""
    first, *rest = _WILDCARD.split(path)
    within = [words[:1].lower() + words[1:] for words in map(describe, rest) if words]
    return Entry(first, ", ".join([describe(first), *within]), remark)
