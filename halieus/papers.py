"""The published results, beside ours."""

import pandas as pd

from halieus.arguments import checks_keywords, text
from simengine.reproduce import comparisons
from simengine.sources import EXAMPLE_PREFIX


@checks_keywords
def reproduce(example: str, *, full: bool = False) -> pd.DataFrame:
    """Recompute a paper's results, with a row for each: the published figure, ours, and the verdict.

    Args:
        example: A paper's, of `examples()`, with or without `example:`.
        full: Add the long runs, which take minutes.

    Example:
        >>> halieus.reproduce("mixed-2005").columns.tolist()
        ['source', 'result', 'published', 'ours', 'tolerance', 'reproduced', 'verdict']
    """
    found = comparisons(text(example, "example").removeprefix(EXAMPLE_PREFIX), full)
    rows = [(c.source, c.what, c.published, c.ours, c.tolerance, c.holds, c.verdict) for c in found]
    return pd.DataFrame(
        rows, columns=["source", "result", "published", "ours", "tolerance", "reproduced", "verdict"]
    )
