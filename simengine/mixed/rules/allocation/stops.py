"""Who stops and who discards once allowances have run out."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from simengine.mixed.rules.allocation.terms import CatchAllowance, CatchRates, Loss, Obligation, ratio
from simengine.request import Array, Mask


class QuotaStop(NamedTuple):
    """`over_quota` is as in `Phase`, among those who are left."""

    loss: Loss
    over_quota: dict[str, Array]


def quota_stop(
    spent: Sequence[tuple[CatchAllowance, Array]], obligations: Sequence[Obligation], rates: CatchRates
) -> QuotaStop:
    """Each spent quota comes with the share [run, activity] that obeys it and has none of it left."""
    stocks = dict.fromkeys(stock for quota, _ in spent for stock in quota.stocks)
    kept: Array = np.zeros((1, 1))
    at_sea, discarding = kept, dict.fromkeys(stocks, kept)
    touched = np.zeros((1, 1), dtype=bool)
    for share, obeyed in _obedience(obligations):
        losses, landing = [], dict.fromkeys(stocks, np.ones((1, 1)))
        for quota, shut in spent:
            loss = _loss_to(quota, shut, obeyed, rates)
            losses.append(loss)
            for stock in quota.stocks:
                landing[stock] = landing[stock] * ratio(1 - shut, loss.kept, 1.0)
        loss = Loss.of_all(losses)
        kept, at_sea = kept + share * loss.kept, at_sea + share * loss.at_sea
        touched = touched | ((loss.kept < 1) & (share > 0))
        for stock in stocks:
            discarding[stock] = discarding[stock] + share * loss.kept * (1 - landing[stock])
    # The shares add up to 1 only to rounding, which must not read as a stop.
    loss = Loss(np.where(touched, kept, 1.0), np.where(touched, at_sea, 1.0))
    return QuotaStop(loss, {stock: np.clip(ratio(each, kept), 0, 1) for stock, each in discarding.items()})


def _obedience(obligations: Sequence[Obligation]) -> Iterator[tuple[Array, list[tuple[Obligation, Mask]]]]:
    """Shares [run, activity] of the effort that add up to 1, each with the obligations that it obeys.

    The same vessels obey an obligation for all its stocks, and those who obey one also obey any that is more
    widely obeyed. Drawn afresh for each quota, a few chokes would stop even those who ignore the obligation.
    """
    levels = np.sort(np.broadcast_arrays(*(each.obeying for each in obligations), np.ones((1, 1))), axis=0)
    for level, share in zip(levels, np.diff(levels, axis=0, prepend=0), strict=True):
        if share.any():
            yield share, [(each, each.obeying >= level) for each in obligations]


def _loss_to(
    quota: CatchAllowance, shut: Array, obeyed: Sequence[tuple[Obligation, Mask]], rates: CatchRates
) -> Loss:
    """An obligation chokes all who catch the stock. Of the others, the quota itself says who stops."""
    choked = choked_in_port = np.zeros((1, 1), dtype=bool)
    for obligation, obeys in obeyed:
        for stock in quota.stocks:
            if stock in obligation.stocks:
                catching = obeys & (rates(stock) > 0)
                choked = choked | catching
                choked_in_port = choked_in_port | (catching & (obligation.response == "stay_in_port"))
    stopping = (1 - choked * quota.can_choke) * quota.stopping(rates)
    in_port = choked_in_port * quota.can_choke + stopping * (quota.response == "stay_in_port")
    return Loss(1 - shut * (choked * quota.can_choke + stopping), 1 - shut * in_port)
