"""Plain questions about a run of readings, answered quickly: a stage may hold millions."""

import numpy as np

from analysis.outcome import Array


def median(values: Array) -> float:
    """Of one or more finite values. numpy's takes six times as long, since it looks for NaN."""
    middle = len(values) // 2
    halves = np.partition(values, middle)
    return float(
        halves[middle] if len(values) % 2 else (halves[:middle].max() + halves[middle]) / 2
    )


def last_few(values: Array, count: int) -> Array:
    """The last `count` readings that are not missing, or as many as there are."""
    recent = values[-8 * count :]
    if np.count_nonzero(np.isfinite(recent)) < count:
        recent = values
    return recent[np.isfinite(recent)][-count:]


def steps(values: Array) -> Array:
    """How far each reading is from the next."""
    apart = np.diff(values)
    return np.abs(apart, out=apart)
