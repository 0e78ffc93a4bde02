"""Follows "Adding a kind of test" in the manual, on a copy of the product."""

import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import get_args

import pytest

from daq.kinds import KINDS
from daq.roles import MEASURED
from daq.setup.specimen import Specimen
from daq.setup.stages import StageKind

ROOT, ADDED = Path(__file__).parents[3], Path(__file__).parent / "added"


def test_a_row_and_a_folder_make_a_kind_that_works_everywhere(tmp_path, program):
    program("pdftotext")
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    row = re.search(r"(?s)## Adding a kind of test.*?```python\n(.*?)\n```", manual)[1]
    kinds = shutil.copytree(ROOT / "daq", tmp_path / "daq") / "kinds"
    shutil.copytree(ADDED / "cbr", kinds / "cbr")
    before, end, after = (kinds / "__init__.py").read_text("utf-8").partition("    )\n}\n")
    rows = f"{before}{textwrap.indent(row, ' ' * 8)},\n{end}{after}"
    (kinds / "__init__.py").write_text(rows, "utf-8")

    # What the rows give is worked out on import, so it takes a new process, which finds the copy.
    options = ["-o", "pythonpath=", "--import-mode=append", "-p", "no:cacheprovider", "--tb=short"]
    command = [sys.executable, "-m", "pytest", *options, f"--basetemp={tmp_path / 'work'}"]
    done = subprocess.run(
        [*command, ADDED / "journey.py"], cwd=tmp_path, capture_output=True, errors="replace"
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_row_names_only_stages_roles_and_sizes_that_exist(kind):
    assert set(kind.stages) <= set(get_args(StageKind))
    assert {*kind.channels, kind.driven} - {None} <= MEASURED.keys()
    assert {key for keys in kind.sizes for key in keys} <= Specimen.model_fields.keys()
