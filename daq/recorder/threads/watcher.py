"""Reduces the running tests whose procedure, or whose lab's notifications, wait on a result."""

import logging
import math
from collections.abc import Sequence

from daq.recorder.frame.station import Run, Station
from daq.result import reduce_record
from daq.store.cache import ColumnCache
from daq.store.follower import Follower

_SHARE = 0.05  # of a core, for all the tests together
_log = logging.getLogger(__name__)


class Watcher:
    def __init__(self, stations: Sequence[Station], notifies: bool, cache: ColumnCache) -> None:
        self._stations = stations
        self._notifies = notifies
        self._cache = cache
        self._followers: dict[Run, Follower] = {}
        self._due: dict[Run, float] = {}

    def watch(self) -> None:
        """Each test has an equal share, so one that is slow delays only itself."""
        runs = {run: station for station in self._stations if (run := station.run)}
        self._followers = {run: f for run, f in self._followers.items() if run in runs}
        self._due = {run: self._due.get(run, -math.inf) for run in runs}
        for station in self._stations:
            with station.lock:
                if station.run is None:
                    station.alarms.set("reduction", None)
        for run, station in runs.items():
            clock = station.clock
            if clock.now() >= self._due[run]:
                first, began = run not in self._followers, clock.cpu()
                self._watch(run, station)
                took = 0.0 if first else clock.cpu() - began  # the first loads code and rows
                self._due[run] = clock.now() + took * len(self._followers) / _SHARE

    def _watch(self, run: Run, station: Station) -> None:
        text = None
        if self._notifies or run.procedure.needs_progress:
            try:
                self._judge(run, station)
            except Exception as error:
                if "reduction" not in station.alarms.standing:
                    _log.exception("%s cannot be reduced", run.recording.name)
                text = f"The test cannot be reduced, so its stage may not end by itself: {error}"
        with station.lock:
            station.alarms.set("reduction", text)

    def _judge(self, run: Run, station: Station) -> None:
        follower = self._followers.setdefault(run, Follower(run.recording.writer.path, self._cache))
        record = follower.record()
        if record.stages[-1].count:
            station.judge(run, len(record.stages), reduce_record(record).progress)
