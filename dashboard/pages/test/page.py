"""One test: live, finished or replayed."""

from typing import Any

from dash import dcc, html

from daq.errors import ConflictError, InputError
from daq.laboratory import Laboratory
from daq.quantities import Quantity
from daq.record import Record
from daq.recorder.status import FrameStatus, LabStatus
from daq.result import Result, reduce_set
from daq.roles import title_of
from daq.setup.tables import keyed
from daq.summary import Grid, Section
from daq.units import parse_quantity
from dashboard.access import Role
from dashboard.page import Gallery, Live, Node, Outcome, Visit, order
from dashboard.pages.test import controls, panel, replay
from dashboard.views.elements import address_of, button, card, form, heading, native, notice, region
from dashboard.views.entries import fill
from dashboard.views.frame import lab_status
from dashboard.views.handing_over import SharedPage, export_menu
from dashboard.views.memo import Memo
from dashboard.views.packing import Packed, pack
from dashboard.views.raw import RawPlots
from dashboard.views.results import remarks, summary
from dashboard.views.sheets import sheets_card
from dashboard.views.test import FRESH_S, about, chosen_plots, log, tabs


class TestPage(SharedPage):
    key, path, title, least = "test", "/tests/<name>", "Test", Role.LINK_HOLDER

    def __init__(self, laboratory: Laboratory) -> None:
        super().__init__(laboratory)
        self._replays = replay.Replays()
        self._raw = RawPlots()
        self._findings: Memo[dict[str, Packed]] = Memo(most=16)

    def subject(self, visit: Visit) -> tuple[str, None]:
        return visit.name, None

    def layout(self, visit: Visit) -> Node:
        record = self.laboratory.results.of(visit.name, FRESH_S).record
        review = dcc.Link("Review", href=address_of(visit.name, "/review"), className="button")
        playing = button("Replay", id="replay") if record.count or record.origin.running else None
        actions = [
            playing,
            review if visit.who.may_browse else None,
            export_menu(f"/api{address_of(visit.name, '/export')}"),
            self.share_menu(visit),
        ]
        note = native("input", name="note", placeholder="Add a note", aria_label="Note")
        noting = form("note", [note], "Add", look="inline") if visit.who.may_operate else None
        leading = [
            region("channels"),
            card("Warnings", region("remarks", "stack")),
            region("headline"),
        ]
        side = [
            region("typed"),
            *(leading if record.origin.running else reversed(leading)),
            sheets_card(self.laboratory, record.spec.sample, visit),
            card("Log", noting, region("log", "stack")),
            region("coming"),
            region("adding"),
        ]
        main = [region("tabs", "tabs"), region("plots", "gallery"), region("summary", "summary")]
        return [
            heading(visit.name, region("about", "about"), actions),
            region("calls", "stack"),
            html.Section([region("state"), region("controls", "row")], className="card panel"),
            html.Div([html.Div(main), html.Aside(side)], className="columns"),
            replay.transport(record, visit),
        ]

    def live(self, visit: Visit) -> Live:
        whole = self.laboratory.results.of(visit.name, FRESH_S)
        shown = self._replays.at(whole, replay.cursor_of(visit))
        record, running = shown.record, whole.record.origin.running
        status = lab_status(self.laboratory) if running else LabStatus(())
        frame = next((frame for frame in status.frames if frame.test == visit.name), None)
        watched = frame if shown is whole else None
        operated = watched if visit.who.may_operate and status.recording else None
        notices = controls.notices(whole, status, frame, visit)
        if shown is not whole:
            told = "This is the test as it was at the cursor, not as it is now."
            notices.append(notice([html.B("Replay. "), told], "simulated"))
        view = (visit.units, visit["view"], visit["older"])
        findings = self._findings.of(
            shown, view, lambda: _findings(shown, running or shown is not whole, visit)
        )
        regions = {
            "about": about(whole, visit),
            "calls": notices,
            "state": panel.state(shown, watched, visit),
            "controls": controls.buttons(record, operated) if operated else None,
            "plots": Gallery(chosen_plots(shown, visit, self._raw)),
            "typed": controls.typed_reading(record, operated) if operated else None,
            "channels": panel.channels(record, watched, visit),
            "coming": controls.coming_stage(record, operated, visit) if operated else None,
            "adding": controls.added_stage(record, operated, visit) if operated else None,
            "cursor": replay.cursor(whole, shown, visit),
        }
        return Live(regions | findings | self.links(visit), wait_s=0.5 if running else 2.0)

    @order(Role.LINK_HOLDER)
    def jump(self, visit: Visit) -> Outcome:
        time_s = replay.landing(self._record(visit), visit["jump"])
        return Outcome(fields={"t": str(time_s), "jump": "", "view": ""})

    @order()
    def next(self, visit: Visit) -> Outcome:
        status = self._command("next", visit, stage=visit.count("stage"))
        return Outcome(f"Stage {status.stage} has begun.")

    @order()
    def add(self, visit: Visit) -> Outcome:
        stage: dict[str, Any] = {}
        fill(stage, controls.ADDED_ENTRIES, visit, controls.ADDED)
        status = self._command("next", visit, stage=visit.count("stage"), add=stage)
        return Outcome(f"Stage {status.stage} has begun.")

    @order()
    def change(self, visit: Visit) -> Outcome:
        number, record = visit.count("stage"), self.laboratory.results.of(visit.name).record
        if number <= len(record.stages) or not record.origin.running:
            raise ConflictError(f"It is too late to change stage {number}. Nothing was done.")
        table = record.spec.table
        new = {
            entry.key: entry.value(visit[entry.key])
            for entry in controls.coming_entries(number)
            if entry.key in visit.fields and visit[entry.key] != entry.text(table)
        }
        self.laboratory.correct(visit.name, visit.who.name, "before the stage began", new)
        return Outcome(f"Stage {number} is changed.")

    @order()
    def confirm(self, visit: Visit) -> Outcome:
        self._command("confirm", visit, stage=visit.count("stage"))
        return Outcome()

    @order()
    def pause(self, visit: Visit) -> Outcome:
        self._command("pause", visit)
        return Outcome("Paused. Recording goes on.")

    @order()
    def resume(self, visit: Visit) -> Outcome:
        self._command("resume", visit)
        return Outcome("Resumed.")

    @order()
    def stop(self, visit: Visit) -> Outcome:
        self._command("stop", visit)
        return Outcome("The test has been stopped.")

    @order()
    def zero(self, visit: Visit) -> Outcome:
        self._command("zero", visit, stage=visit.count("stage"), channel=visit["channel"])
        return Outcome("Zeroed. This can be undone on the review page.")

    @order()
    def enter(self, visit: Visit) -> Outcome:
        names = [n for n in controls.typed_channels(self._record(visit)) if visit[f"dial.{n}"]]
        raw, at = {}, None
        for name in names:
            with keyed(visit.name, title_of(name)):
                raw[name] = parse_quantity(visit[f"dial.{name}"], Quantity.NUMBER)
        if visit["dial-time"]:
            with keyed(visit.name, "Time in the stage"):
                at = parse_quantity(visit["dial-time"], Quantity.TIME)
        self._command("enter", visit, stage=visit.count("stage"), raw=raw, stage_time_s=at)
        cleared = dict.fromkeys(["dial-time", *(f"dial.{name}" for name in names)], "")
        return Outcome("The reading is stored.", cleared)

    @order()
    def note(self, visit: Visit) -> Outcome:
        self.laboratory.note(visit.name, visit.who.name, visit["note"])
        return Outcome(fields={"note": "", "older": ""})

    def _record(self, visit: Visit) -> Record:
        return self.laboratory.results.of(visit.name, FRESH_S).record

    def _frame(self, visit: Visit) -> str:
        status = self.laboratory.status()
        if not status.recording:
            raise InputError("The recorder is not running, so nothing was done.")
        for frame in status.frames:
            if frame.test == visit.name:
                return frame.name
        raise ConflictError(f"{visit.name} is not running. Nothing was done.")

    def _command(self, name: str, visit: Visit, **arguments: Any) -> FrameStatus:
        frame, who = self._frame(visit), visit.who.name
        status = self.laboratory.command(name, frame, who, test=visit.name, **arguments)
        self.laboratory.results.expire(visit.name)
        return status


def _findings(result: Result[Any], under_way: bool, visit: Visit) -> dict[str, Packed]:
    """The regions that are the same for everyone who looks at a result in the same way."""
    blocks = list(result.summary)
    if result.record.spec.reported:  # another laboratory's figures, beside ours
        blocks += [b for b in reduce_set([result]).combined.summary if isinstance(b, Grid)]
    beside = int(bool(blocks) and isinstance(blocks[0], Section))
    regions = {
        "tabs": tabs(result, visit),
        "headline": summary(blocks[:beside], visit.units),
        "summary": summary(blocks[beside:], visit.units),
        "remarks": remarks(result.notes, under_way=under_way),
        "log": log(result.record.origin.events, visit),
    }
    return {name: pack(content) for name, content in regions.items()}
