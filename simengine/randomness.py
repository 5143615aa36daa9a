"""Random numbers that depend on the seed, the replicate and their purpose, and on nothing else.

So replicate k meets the same luck in every scenario, however a batch of runs is split.
"""

from hashlib import blake2b

import numpy as np

from simengine.request import Array, Indices


def generator(seed: int, *purpose: str | int) -> np.random.Generator:
    digest = blake2b(repr(purpose).encode(), digest_size=16).digest()
    return np.random.default_rng([seed, int.from_bytes(digest)])


def uniform(seed: int, replicates: Indices, *purpose: str | int) -> Array:
    """One draw strictly between 0 and 1 for each run."""
    draws = generator(seed, *purpose).random(int(replicates.max()) + 1)
    return np.maximum(draws[replicates], np.finfo(float).tiny)


def normal(seed: int, replicates: Indices, *purpose: str | int) -> Array:
    """One standard normal draw for each run."""
    return generator(seed, *purpose).standard_normal(int(replicates.max()) + 1)[replicates]
