"""The tables of quotas: each year's amount, its uptake, and the stock that chokes each strategy."""

import numpy as np

from simengine.mixed.rules import Policy, quota_names
from simengine.mixed.rules.allocation.accounts import QuotaAccount
from simengine.mixed.rules.allocation.terms import ratio
from simengine.request import Array, Margin

QUOTA_TABLES = ("quota", "quota_used", "quota_uptake", "choke_stock")
SAME_MOMENT = 1e-7  # of a month


class QuotaRecorder:
    """Fills `arrays` [run, time, *margin.by] with the year so far, as each month ends."""

    def __init__(self, policy: Policy, arrays: dict[Margin, Array]) -> None:
        self._policy, self._arrays = policy, arrays
        world = policy.world
        self._quotas = {name: position for position, name in enumerate(quota_names(world.fishery))}
        self._runs, self._strategies = world.context.runs, len(world.fishery.strategies)

    def record(self) -> None:
        if not self._arrays:
            return
        accounts = {rule: account for rule in self._policy.rules if (account := rule.quota_account())}
        # [run, measure, strategy], in the quotas' own units, and [run, measure, 1].
        allowed, used = np.zeros((2, self._runs, len(self._quotas), self._strategies))
        whole, kg_per_unit = np.zeros((2, self._runs, len(self._quotas), 1))
        for rule, account in accounts.items():
            at = self._quotas[rule.measure.name]
            allowed[:, at], used[:, at] = account.allowed_by_strategy(), account.used
            whole[:, at] = account.allowed.sum(axis=1, keepdims=True)
            kg_per_unit[:, at] = account.kg_per_unit()
        for margin, array in self._arrays.items():
            by_strategy = "strategy" in margin.by
            own_allowed = allowed if by_strategy else whole
            own_used = used if by_strategy else used.sum(axis=2, keepdims=True)
            if margin.table == "choke_stock":
                values = self._chokes(
                    [(account, rule.measure.populations) for rule, account in accounts.items()]
                )
            elif margin.table == "quota_uptake":
                values = ratio(own_used, own_allowed, np.nan)
            else:
                amount = own_allowed if margin.table == "quota" else own_used
                values = np.where(amount > 0, amount * kg_per_unit, 0)
                values = values if "measure" in margin.by else values.sum(axis=1)
            month = array[:, self._policy.world.clock.step]
            month[...] = values.reshape(month.shape)

    def _chokes(self, accounts: list[tuple[QuotaAccount, list[str]]]) -> Array:
        """[run, population, strategy]: 1 for the stocks of the first of the strategy's quotas to run out."""
        stocks = list(self._policy.world.stocks)
        stopped_at = np.full((self._runs, len(stocks), self._strategies), np.inf)
        for account, names in accounts:
            own = [position for position, name in enumerate(stocks) if name in names]
            stopped_at[:, own] = np.minimum(stopped_at[:, own], account.stopped_at()[:, None])
        first = stopped_at <= stopped_at.min(axis=1, keepdims=True) + SAME_MOMENT
        return np.asarray((first & (stopped_at < np.inf)) * 1.0)
