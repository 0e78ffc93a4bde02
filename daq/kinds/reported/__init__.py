"""A strength test known only by its reported failure, whatever its kind. It has no curves."""

from daq.kinds.kind import Method, Progress
from daq.kinds.reported.comparison import beside_reported
from daq.kinds.reported.failure import Findings, plots, reduce, report, summary
from daq.kinds.reported.sets import combine

__all__ = ["METHOD", "beside_reported"]

METHOD: Method[Findings] = Method(
    reduce,
    report,
    summary,
    plots,
    curves=lambda findings, record: (),
    progress=lambda findings, record: Progress(),
    combine=combine,
)
