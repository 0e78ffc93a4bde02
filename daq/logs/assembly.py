"""From readings to a Record: time, stages, signs, the kind of test, and the test file over all."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from analysis.outcome import Array
from daq.kinds import KINDS
from daq.logs.behaviour import STEP_KPA, present, split_at_shear, stage_kinds, triaxial_kind
from daq.logs.draft import Draft, Readings
from daq.logs.increments import count_from_zero, join_increments
from daq.logs.signs import Signs
from daq.logs.stages import Stage, arrange
from daq.logs.timeline import Run, build_timeline
from daq.logs.vocabulary import stage_kind_of
from daq.quantities import Quantity
from daq.record import Record, StageStart
from daq.setup.test_file import TestSpec, parse_test
from daq.units import parse_quantity

# The channel that cannot be reduced without the specimen's size, and what could stand in for it.
_NEEDS_SIZE = {
    "axial_load": ("deviator_stress",),
    "axial_displacement": ("axial_strain",),
    "shear_load": ("shear_stress",),
    "torque": (),
}
_EXAMPLE_SIZES = {
    "triaxial": {"height": "76 mm", "diameter": "38 mm"},
    "oedometer": {"height": "20 mm", "diameter": "75 mm"},
    "direct-shear": {"width": "60 mm"},
    "vane": {"height": "12.7 mm", "diameter": "12.7 mm"},
}


def assemble(
    draft: Draft,
    frame: str,
    readings: Readings,
    at_shear: Callable[[slice, Sequence[str]], None] = lambda rows, kinds: None,
) -> Record:
    """`at_shear` lets a format add to the draft once the first shear and the stages are known."""
    if frame == "oedometer":
        count_from_zero(draft, readings)
    time, runs = build_timeline(draft, readings)
    signs = Signs(draft, readings)
    signs.pressures()
    runs, found = _find_stages(draft, frame, readings, time, runs)
    stages, starts = arrange(draft, runs, found)
    ends = [*(start.row for start in starts[1:]), len(readings.lines)]
    begun = [
        (stage.get("kind"), slice(start.row, end), stage)
        for stage, start, end in zip(stages, starts, ends, strict=False)
        if end > start.row
    ]
    shears = [(rows, stage) for kind, rows, stage in begun if kind == "shear"]
    consolidations = [rows for kind, rows, _ in begun if kind == "consolidation"]
    if frame == "triaxial":
        shear, stage = shears[0] if shears else (slice(0, 0), {})
        kinds = [str(stage.get("kind")) for stage in stages]
        signs.triaxial(shear, consolidations, str(stage.get("rate", "")).startswith("-"))
        at_shear(shear, kinds)
        if not draft.kind:
            _assume_kind(draft, *triaxial_kind(readings.channels, shear, kinds))
    elif frame == "oedometer":
        join_increments(draft, readings, runs)
        signs.oedometer(_stress(readings, begun))
    elif frame == "direct-shear":
        signs.direct_shear(consolidations)
    _suit_kind(draft, stages)
    spec = finished_spec(draft, stages)
    _check_size(draft, spec, readings)
    return make_record(draft, spec, readings.channels, time, starts, units=readings.units)


def _assume_kind(draft: Draft, kind: str, why: str) -> None:
    draft.found["kind"] = kind
    draft.notes.assume(f"The test is taken to be {kind}, since {why}. If not, state its kind.")


def _find_stages(
    draft: Draft, frame: str, readings: Readings, time: Array | None, runs: list[Run]
) -> tuple[list[Run], list[Stage]]:
    channels, stated = readings.channels, draft.test.get("stages", [])
    if len(runs) == 1 and not readings.labels and frame in ("triaxial", "direct-shear"):
        runs = split_at_shear(channels, time, runs[0])
    kinds = stage_kinds(frame, channels, runs)
    alone = len(runs) == 1 and len(stated) < 2 and not stage_kind_of(runs[0].label)
    if alone and frame != "oedometer":
        kinds = ["shear"]
    loaded = "vertical_stress" in channels or "vertical_load" in channels
    if frame == "oedometer" and len(runs) == 1 < len(stated) and not (loaded or readings.labels):
        draft.notes.warn(
            f"Nothing in the log shows where each of the {len(stated)} stages begins, so all of it "
            "is read as one. If it holds several, number them in a column headed stage."
        )
    if frame == "triaxial" and len(stated) < len(runs):
        runs, kinds = _join_shears(draft, readings, runs, kinds)
    if len(stated) < len(runs) > 1 and frame != "oedometer":
        draft.notes.assume(
            f"The stages are taken to be {', '.join(kinds)}. If not, state them under [[stages]]."
        )
    found: list[Stage] = []
    for run, kind in zip(runs, kinds, strict=True):
        named = run.label and not run.label.isdigit() and run.label.casefold() != kind
        settings = readings.settings.get(run.rows.start, {})
        found.append({"kind": kind, **({"name": run.label} if named else {}), **settings})
    return runs, found


def _join_shears(
    draft: Draft, readings: Readings, runs: list[Run], kinds: list[str]
) -> tuple[list[Run], list[str]]:
    """A shear that was paused and taken up again under the same pressure is still one shear."""
    joined, their_kinds = runs[:1], kinds[:1]
    for run, kind in zip(runs[1:], kinds[1:], strict=True):
        both = slice(joined[-1].rows.start, run.rows.stop)
        cells = [present(readings.channels, "cell_pressure", r.rows) for r in (joined[-1], run)]
        same = all(map(len, cells)) and abs(np.median(cells[0]) - np.median(cells[1])) < STEP_KPA
        if kind == their_kinds[-1] == "shear" and same and _carries_on(readings, joined[-1], run):
            joined[-1] = replace(joined[-1], rows=both)
            draft.notes.assume("Stages of shear in a row, at one cell pressure, are read as one.")
        else:
            joined.append(run)
            their_kinds.append(kind)
    return joined, their_kinds


def _carries_on(readings: Readings, earlier: Run, later: Run) -> bool:
    role = "axial_displacement" if "axial_displacement" in readings.channels else "axial_strain"
    before, after = (present(readings.channels, role, run.rows) for run in (earlier, later))
    if not (len(before) and len(after)):
        return False
    return bool(abs(after[0] - before[-1]) < max(np.ptp(before) / 2, np.ptp(after) / 20))


def _stress(readings: Readings, begun: Sequence[tuple[Any, slice, Stage]]) -> Array | None:
    for role in ("vertical_stress", "vertical_load"):
        if role in readings.channels:
            return readings.channels[role]
    stress = np.full(len(readings.lines), np.nan)
    for _, rows, stage in begun:
        try:
            stress[rows] = parse_quantity(stage.get("vertical_stress"), Quantity.STRESS)
        except ValueError:
            return None
    return stress


def _suit_kind(draft: Draft, stages: list[Stage]) -> None:
    """A stage that was only inferred, and that this kind of test cannot have, is a hold."""
    allowed = KINDS[str(draft.kind)].stages
    stated = [stage.get("kind") for stage in draft.test.get("stages", [])]
    for stage in stages:
        if "kind" in stage and stage["kind"] not in (*allowed, *stated):
            main = stage["kind"] in ("load", "shear") or len(stages) == 1
            stage["kind"] = allowed[-1] if main else "hold"


def finished_spec(draft: Draft, stages: Sequence[Stage]) -> TestSpec:
    table = {"name": PurePath(draft.name).stem, **draft.table, "stages": list(stages)}
    return parse_test(table, draft.test_source if draft.test else draft.name)


def _check_size(draft: Draft, spec: TestSpec, readings: Readings) -> None:
    kind, channels = KINDS[spec.kind], readings.channels
    needs = _NEEDS_SIZE
    if kind.frame == "oedometer":
        needs = {"vertical_displacement": ("axial_strain", "void_ratio")}
    needed = any(
        role in channels and not {*instead} & {*channels} for role, instead in needs.items()
    )
    groups = [*kind.sizes] if needed else []
    if kind.frame == "oedometer" and {"vertical_load", "vertical_stress"} & {*channels} == {
        "vertical_load"
    }:
        groups.append(("diameter",))
    if missing := [g[0] for g in groups if not any(getattr(spec.specimen, key) for key in g)]:
        examples = _EXAMPLE_SIZES.get(kind.frame, {})
        lines = (f'{key} = "{examples.get(key, "? mm")}"' for key in missing)
        cause = f"does not give the specimen's {' and '.join(missing)}."
        raise draft.refusal(cause, "[specimen]", *lines)


def make_record(
    draft: Draft,
    spec: TestSpec,
    channels: dict[str, Array],
    time: Array | None,
    starts: Sequence[StageStart] = (StageStart(0),),
    **origin: Any,
) -> Record:
    warnings, assumptions = tuple(draft.notes.warnings), tuple(draft.notes.assumptions)
    return Record(
        spec, channels, time, tuple(starts), warnings, assumptions, draft.origin(**origin)
    )
