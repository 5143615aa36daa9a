"""The example fisheries, which every signed-in user can see."""

from django.contrib.auth.models import User

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from simengine import examples


def load_examples(owner: User) -> list[Fishery]:
    """Add the examples that are missing, and return them. Those already there keep their edits."""
    present = set(Fishery.objects.filter(example__isnull=False).values_list("example", flat=True))
    return [
        editing.create(examples.example(name), owner, "Loaded the example", example=name)
        # The papers' come first, so that they keep the ids that programs know them by.
        for name in (*examples.FROM_PAPERS, examples.STARTER)
        if name not in present
    ]
