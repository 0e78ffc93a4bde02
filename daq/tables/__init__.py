"""Reads tables as people save them: text in any encoding, and workbooks. It knows no soil.

`read_workbook`, or `decode` and then `read_text`, give Sheets of headed Columns.
"""

from daq.tables.column import Column
from daq.tables.decoding import decode
from daq.tables.limits import read_bytes
from daq.tables.sheet import Hints, Sheet
from daq.tables.text import read_text
from daq.tables.workbook import read_workbook, workbook_format

__all__ = [
    "Column",
    "Hints",
    "Sheet",
    "decode",
    "read_bytes",
    "read_text",
    "read_workbook",
    "workbook_format",
]
