"""Fishing and death in plain NumPy, cell by cell, as docs/model.md states them: the kernels' oracle."""

import numpy as np


def fish(numbers, in_zone, effort, capture, catchability, natural, mixing):
    """numbers [zone, class], in_zone [zone, cell], effort [métier, cell] and capture [métier, class] give
    survivors [zone, class] and catch [métier, zone, cell, class]."""
    rate = effort[:, None, :, None] * in_zone[None, :, :, None] * (capture * catchability)[:, None, None, :]
    if mixing == "zone":
        exposed, fishing = numbers[:, None], rate.sum(axis=(0, 2))[:, None]
    else:
        exposed = numbers[:, None] * (in_zone / in_zone.sum(axis=1, keepdims=True))[:, :, None]
        fishing = rate.sum(axis=0)
    total = fishing + natural
    dying_per_rate = np.divide(-np.expm1(-total), total, out=np.ones_like(total), where=total > 0)
    return (exposed * np.exp(-total)).sum(axis=1), rate * exposed * dying_per_rate


def change_class(numbers, shares):
    return numbers @ shares


def migrate(numbers, shares, emigration):
    """shares is [origin, destination, class]."""
    shares = shares * (1 - np.eye(len(numbers)))[:, :, None]
    return numbers * (1 - shares.sum(axis=1) - emigration) + np.einsum("oc,odc->dc", numbers, shares)
