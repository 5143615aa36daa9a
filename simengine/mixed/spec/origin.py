"""What a fishery remembers of the ISIS-Fish export that it came from."""

from typing import Literal

from simengine.schema import Name, Spec, Text, field


class LostScript(Spec):
    """Java code that an ISIS-Fish simulation ran, and that Halieus cannot."""

    name: Name = field(..., "The script's name.")
    kind: Literal["rule", "plan", "pre_script"] = field(..., "What it was to the simulation.")
    values: dict[Text, Text] = field({}, "What the simulation gave it: its parameters, or its code.")
    dismissed: bool = field(False, "It is restated, or does not matter, so runs no longer mention it.")

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return list(self.values.items())

    @property
    def title(self) -> str:
        return f"{self.kind.replace('_', '-')} '{self.name}'"
