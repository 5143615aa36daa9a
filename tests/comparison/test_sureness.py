"""How sure a comparison is, against cases in which it is known what an assumption does."""

import json
from dataclasses import asdict

import pytest

from simengine.comparison.status import statuses
from simengine.comparison.sureness.check import how_sure
from simengine.comparison.sureness.variants import variants
from simengine.comparison.sureness.verdicts import effect_of, verdict_of
from simengine.errors import InputError
from tests.comparison.known import neighbours, pair, restocked_pond, slow_pond
from tests.engine.fisheries import under

HALF_EFFORT = {"kind": "effort_cut", "cut": 0.5}


@pytest.mark.parametrize(
    "usual, other, verdict",
    [(110, 130, "holds"), (110, 99, "reverses"), (110, 100.2, "fades"), (101, 120, "appears")]
    + [(101, 99, "wavers"), (100, 101, "holds"), (100, 97, "appears")],
)
def test_verdicts(usual, other, verdict):
    assert verdict_of(effect_of(usual, 100), effect_of(other, 100)) == verdict


def test_a_reversal_by_response_is_named_and_is_what_that_comparison_gives():
    found = how_sure(pair(neighbours()), recruitment_sd=0)
    (said,) = found.scenarios
    late = {"strategy": ["roamers"], "year": [4, 5, 6]}
    usual, own = (
        float(each.query("landings_weight", [], late)) for each in pair(neighbours(response="stay_in_port"))
    )
    (roamers,) = (each for each in said.conclusions if "roamers" in each.subject)
    in_port = next(each for each in roamers.outcomes if each.condition == "fishers stay in port")
    assert (in_port.verdict, in_port.effect.share) == ("reverses", pytest.approx(own / usual - 1))
    assert "who wins or loses" in said.sentences[0] and not roamers.holds
    assert "the spawning stock of cod is higher" in said.sentences[1]
    assert any(
        each.startswith("If fishers stay in port")
        and f"of roamers are lower (−{1 - own / usual:.0%}) instead of higher" in each
        for each in said.sentences
    )
    assert found.replicates == 0 and found.not_tried[0].startswith("Chance")
    json.dumps(asdict(found), allow_nan=False)


def test_with_no_noise_nothing_runs_until_some_is_given_or_refused():
    with pytest.raises(InputError, match=r"no recruitment noise for cod.*we propose 0\.4"):
        how_sure(pair(under(restocked_pond(), HALF_EFFORT)))
    with pytest.raises(InputError, match="not plausible"):
        how_sure(pair(under(slow_pond(catchability=4), HALF_EFFORT)), 0.4)
    mesh = pair(under(slow_pond(), {"kind": "discard_survival", "survival": 1}))
    assert how_sure(mesh, 0).scenarios[0].sentences[0].startswith("Nothing could be varied")


def test_less_effort_means_more_fish_throughout_with_the_risk_of_a_replicated_comparison():
    points, done = {"reference_points": {"blim_tonnes": 5500}}, []
    found = how_sure(pair(under(restocked_pond(**points), HALF_EFFORT)), 0.6, 30, done.append)
    (said,) = found.scenarios
    noisy = pair(under(restocked_pond(recruitment_sd=0.6, **points), HALF_EFFORT), replicates=30)
    usual, own = (each.risk for each in statuses(noisy)[0].standings)
    assert (said.risks[0].baseline_risk, said.risks[0].risk) == (usual, own)
    assert said.sentences[0] == "The answer holds under everything that was tried."
    assert f"is {own.long_term:.0%} for cod (baseline {usual.long_term:.0%})" in said.sentences[-1]
    assert said.conclusions[0].chance == 1 and "0.6 was assumed for cod" in found.tried[0]
    assert done == sorted(done) and 0.8 < done[-1] <= 1


def test_only_plausible_responses_are_tried():
    def tried(*measures):
        return [each.condition for each in variants(pair(under(slow_pond(), *measures)))]

    tac = {"kind": "tac", "amount": 10, "populations": ["cod"]}
    assert tried(tac) == ["fishers stay in port", "fishers fish on and discard"]
    assert not any("discard" in each for each in tried(tac, {"kind": "landing_obligation"}))
