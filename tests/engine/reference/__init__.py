"""The mixed model under measures, as docs/policies.md states it: plain, slow, and case by case.

It reads the fisheries of `random_policies` as JSON data, and imports nothing from simengine.
"""

from tests.engine.reference.run import reference_run

__all__ = ["reference_run"]
