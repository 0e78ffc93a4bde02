"""Bench worksheets: small typed tables, kept with their sample.

sheet = work_out("compaction", Typed(text, {"mould_volume": "1000 cm3"}), "proctor.csv")
sheet.to_json(), sheet.summary, sheet.plots, sheet.notes

A kind is a module or a folder of `kinds`: the `Item`s that it reads, and a function from them to
`Findings`.
"""

from daq.sheets.kinds import KINDS, kind_named
from daq.sheets.reading import Typed
from daq.sheets.worksheet import Worksheet, work_out

__all__ = ["KINDS", "Typed", "Worksheet", "kind_named", "work_out"]
