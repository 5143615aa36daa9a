import pytest

from simengine import documents
from simengine.examples import example
from simengine.experiments import spec
from simengine.experiments.kinds import study_of
from simengine.experiments.running import run


@pytest.fixture(scope="session")
def two_stocks():
    return example("mixed-2005")


@pytest.fixture(scope="session")
def pond():
    """One fish that lives for ever and weighs what a formula of x, y and z says: biomass is that formula."""

    def of(formula):
        fish = {"ages": [0], "natural_mortality": 0, "zones": ["pond"], "initial_numbers": {"pond": 1}}
        return documents.validate(
            {
                "model": "mixed",
                "name": "Pond",
                "months": 1,
                "grid": {"west": 0, "south": 0, "east": 1, "north": 1, "cell_width": 1, "cell_height": 1},
                "parameters": {"x": 1, "y": 1, "z": 1},
                "zones": [{"name": "pond", "cells": [0]}],
                "populations": [
                    {
                        "name": "fish",
                        "weight_kg": "".join(f'{n} = parameter("{n}")\n' for n in "xyz")
                        + f"return {formula}",
                        **fish,
                    }
                ],
                "scenarios": [{"name": "plain"}, {"name": "heavy", "overrides": {"/parameters/y": 3}}],
            }
        )

    return of


@pytest.fixture(scope="session")
def conduct():
    def carry_out(document, running=None, **data):
        return run(
            study_of(document, spec.validate(data)), **{"workers": 1, "chunk_runs": 5000, **(running or {})}
        )

    return carry_out
