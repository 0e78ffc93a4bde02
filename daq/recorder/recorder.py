"""The recorder of a lab. `running` gives each part a thread; `step` does their work in turn."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, Self

from daq.errors import InputError
from daq.files import hold_lock
from daq.recorder.clock import Clock, SystemClock
from daq.recorder.frame.alarms import AlarmBoard
from daq.recorder.frame.commands import COMMANDS, Commands
from daq.recorder.frame.station import Station
from daq.recorder.frame.zeros import StandingZeros
from daq.recorder.notify import Notifier
from daq.recorder.status import Alarm, DeviceStatus, FrameStatus, LabStatus
from daq.recorder.threads.keeper import Keeper
from daq.recorder.threads.poller import Poller
from daq.recorder.threads.resumer import Resumer
from daq.recorder.threads.sentry import Sentry
from daq.recorder.threads.turns import in_turn
from daq.recorder.threads.watcher import Watcher
from daq.setup.lab_file import Lab
from daq.store.cache import ColumnCache

FLUSH_S = 0.4
_TICK_S = 0.2
_RESUME_S = 2.0
_SENTRY_S = 1.0
_SAFE_STATE_TRIES = 3
_log = logging.getLogger(__name__)


class Recorder:
    """Entering it resumes every running test. Leaving it puts the outputs in their safe state."""

    def __init__(self, lab: Lab, clock: Clock | None = None, patience_s: float = 0.0) -> None:
        self.lab = lab
        self.clock = clock = clock or SystemClock()
        self._notifier = Notifier(lab)
        self._alarms = AlarmBoard(self._alarm_changed)
        self._wakers = {bus: threading.Event() for bus in lab.buses}
        self.stations = {
            name: Station(lab, frame, clock, self._wake, self._notifier.notify)
            for name, frame in lab.frames.items()
        }
        stations = list(self.stations.values())
        zeros = StandingZeros(lab.data)
        self._commands = {
            s.frame.name: (Commands(lab, s, zeros), threading.Lock()) for s in stations
        }
        self._pollers = [Poller(lab, bus, stations, clock) for bus in lab.buses]
        self._keeper = Keeper(lab, stations, self._alarms, clock)
        notifies = bool(self._notifier.topics & {"failure", "ready"})
        self._watcher = Watcher(stations, notifies, ColumnCache(lab.data))
        self._resumer = Resumer(lab, self.stations, self._commands, self._alarms)
        self._patience_s = patience_s

    def __enter__(self) -> Self:
        taken = f"{self.lab.path}: a recorder is already running for this lab. Stop it first."
        self._lock = hold_lock(self.lab.data / "recorder.lock", taken, self._patience_s)
        self._keeper.stop_motors()
        self._resumer.resume()
        self._keeper.flush()
        return self

    def __exit__(self, *_: object) -> None:
        stations = self.stations.values()
        for station in stations:
            with station.lock:
                if run := station.run:
                    run.recording.keep_last()
                    run.procedure.make_safe(
                        "The outputs were made safe for a shutdown.", pause=False
                    )
                    run.recording.log("shutdown", "The recorder was shut down.")
        self._keeper.flush()
        for attempt in range(_SAFE_STATE_TRIES):
            if not all(station.outputs.settled for station in stations):
                self.clock.sleep(1.0 if attempt else 0.0)
                for poller in self._pollers:
                    poller.write()
        for station in stations:
            self._keeper.flush_station(station)
            for recording in (*station.ended, *([station.run.recording] if station.run else [])):
                if lost := recording.writer.count - recording.writer.stored:
                    station.tell("alarm", f"{lost} readings could not be written, and are lost.")
                recording.writer.close()
            station.run = None
        for poller in self._pollers:
            poller.bus.close()
        self._notifier.close()
        self._lock.release()

    def answer(self, request: Mapping[str, Any]) -> LabStatus | FrameStatus:
        """Answers a request that came over the link."""
        if request["command"] == "status":
            return self.status()
        return self.command(request["command"], request["frame"], request["arguments"])

    def command(self, name: str, frame: str, arguments: Mapping[str, Any]) -> FrameStatus:
        """What it changed is on disk by the time it returns, unless an alarm says otherwise."""
        station = self.stations[self.lab.frame(frame).name]
        if name not in COMMANDS:
            raise InputError(f'The recorder has no command "{name}".')
        commands, one_at_a_time = self._commands[frame]
        with one_at_a_time:
            getattr(commands, name)(**arguments)
            self._keeper.flush_station(station)
        return station.status()

    def status(self) -> LabStatus:
        polled = {name: d for poller in self._pollers for name, d in poller.devices.items()}
        devices = (
            polled[name].status() if name in polled else DeviceStatus(name, d.model, d.bus)
            for name, d in self.lab.devices.items()
        )
        frames = tuple(station.status() for station in self.stations.values())
        return LabStatus(frames, tuple(devices), tuple(self._alarms.standing.values()))

    def step(self, *, flush: bool = True) -> None:
        """One round of everything, for a clock that is moved by hand."""
        for station in self.stations.values():
            if station.run and station.run.recording.writer.has_waiting("stage"):
                self._keeper.flush_station(station)
        self._write_outputs()
        for poller in self._pollers:
            poller.poll()
        self._tick()
        if flush:
            self._resumer.resume()
            self._keeper.flush()
            self._watcher.watch()
            self._keeper.flush()
        self._write_outputs()

    def probe(self) -> None:
        """Never returns if a frame is deadlocked, when no test's readings can reach the disk."""
        for station in self.stations.values():
            with station.lock:
                pass

    @contextmanager
    def running(self) -> Iterator[None]:
        """Records, on threads of its own, until it is left."""
        stop = threading.Event()
        jobs: dict[str, tuple[Callable[[], float], threading.Event | None]] = {
            f"bus {poller.name}": (partial(_poll, poller), self._wakers[poller.name])
            for poller in self._pollers
        }
        watch_s = max(1 / self.lab.about.speed, 0.25)
        jobs["ticker"] = (partial(_every, _TICK_S, self._tick), None)
        jobs["keeper"] = (partial(_every, FLUSH_S, self._keeper.flush), None)
        jobs["resumer"] = (partial(_every, _RESUME_S, self._resumer.resume), None)
        jobs["watcher"] = (partial(_every, watch_s, self._watcher.watch), None)
        sentry = Sentry(list(self.stations.values()), self._keeper, self._alarms, self.clock)
        jobs["sentry"] = (partial(_every, _SENTRY_S, sentry.look), None)
        threads = [
            threading.Thread(target=self._repeat, args=(name, *job, stop), name=name, daemon=True)
            for name, job in jobs.items()
        ]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            stop.set()
            self._wake()
            for thread in threads:
                if thread.name != "watcher":  # a long reduction must not keep a motor running
                    thread.join()

    def _repeat(
        self,
        name: str,
        job: Callable[[], float],
        waker: threading.Event | None,
        stop: threading.Event,
    ) -> None:
        """A bug in one round is reported, and must not end the recording."""
        while not stop.is_set():
            if waker:
                waker.clear()
            try:
                idle_s = job()
            except Exception as error:
                if name not in self._alarms.standing:
                    _log.exception("the recorder's %s failed", name)
                self._alarms.set(name, f"The recorder's {name} failed, and carries on: {error!r}")
                idle_s = _TICK_S
            if idle_s > 0:
                (waker or stop).wait(idle_s)

    def _tick(self) -> None:
        in_turn(lambda station: station.tick(), self.stations.values())
        failing = "A notification could not be sent." if self._notifier.failing else None
        self._alarms.set("notifications", failing)

    def _write_outputs(self) -> None:
        for poller in self._pollers * 2:  # a stage's steps may cross buses and come back
            poller.write()

    def _wake(self) -> None:
        for waker in self._wakers.values():
            waker.set()

    def _alarm_changed(self, alarm: Alarm, raised: bool) -> None:
        if alarm.name != "notifications":
            self._notifier.notify(
                "alarm", "recorder", alarm.text if raised else f"Cleared: {alarm.name}"
            )


def _poll(poller: Poller) -> float:
    try:
        poller.write()
    finally:
        poller.poll()
    return min(poller.idle_s(), 0.5)


def _every(period_s: float, job: Callable[[], None]) -> float:
    """How long to wait after a job."""
    began = time.monotonic()
    job()
    return period_s - (time.monotonic() - began)
