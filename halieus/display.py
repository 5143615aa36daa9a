"""Short summaries, as text for a terminal and as HTML for a notebook."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

NAMES_SHOWN = 6


@dataclass(frozen=True)
class Card:
    """`alarms` come first, as they say why the rest cannot be relied on. A fact is a label and a text."""

    title: str
    facts: Sequence[tuple[str, str]]
    alarms: Sequence[str] = ()

    def text(self) -> str:
        width = max((len(label) for label, _ in self.facts), default=0)
        facts = (f"  {label:<{width}}  {value}" for label, value in self.facts)
        lines = (self.title, *(f"! {alarm}" for alarm in self.alarms), *facts)
        # A name from someone else's file must not send control codes to the terminal.
        return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)

    def html(self) -> str:
        alarms = "".join(f'<p style="color: #c0392b"><b>{escape(alarm)}</b></p>' for alarm in self.alarms)
        left = 'style="text-align: left"'
        rows = "".join(
            f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(value)}</td></tr>"
            for label, value in self.facts
        )
        # The classes keep a notebook from reading text between dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(self.title)}</b></p>'
            f"{alarms}<table>{rows}</table></div>"
        )


class Summarised:
    """Shows its card when it is printed, or is the last line of a notebook's cell."""

    def _card(self) -> Card:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._card().text()

    def _repr_html_(self) -> str:
        return self._card().html()


def first_few(items: Iterable[str]) -> str:
    names = list(items)
    if len(names) > NAMES_SHOWN + 1:
        names[NAMES_SHOWN:] = [f"and {len(names) - NAMES_SHOWN:,} more"]
    return ", ".join(names)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
