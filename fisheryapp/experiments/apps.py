from typing import Any

from django.apps import AppConfig


class ExperimentsConfig(AppConfig):
    name = "fisheryapp.experiments"

    def ready(self) -> None:
        from fisheryapp.experiments.models import Experiment, Piece, claimed

        claimed.connect(_hand_over, Experiment)
        claimed.connect(_carry_out, Piece)


# `pieces` brings the whole engine with it, so only a worker that needs it imports it.
def _hand_over(job: Any, **details: Any) -> None:
    from fisheryapp.experiments.pieces import hand_over

    hand_over(job)


def _carry_out(job: Any, attempt: Any, **details: Any) -> None:
    from fisheryapp.experiments.pieces import carry_out

    carry_out(job, attempt)
