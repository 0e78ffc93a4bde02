"""Time, injected so that a test can run days of soil in a moment."""

import sys
import time
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float:
        """Seconds that never step, from no particular start."""

    def utc(self) -> float:
        """Seconds since 1970 by the wall clock, which may step."""

    def cpu(self) -> float:
        """Seconds of a core that this thread has used."""

    def sleep(self, seconds: float) -> None: ...


class SystemClock:
    def now(self) -> float:
        if sys.platform == "linux":
            return time.clock_gettime(time.CLOCK_BOOTTIME)  # soil goes on while a laptop sleeps
        return time.perf_counter()

    def utc(self) -> float:
        return time.time()

    def cpu(self) -> float:
        return time.thread_time()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


class ManualClock:
    """Moves only when it is told to."""

    def __init__(self, utc: float = 1_800_000_000.0) -> None:
        self.elapsed = 0.0
        self.worked = 0.0
        self.epoch = utc

    def now(self) -> float:
        return self.elapsed

    def utc(self) -> float:
        return self.epoch + self.elapsed

    def cpu(self) -> float:
        return self.worked

    def sleep(self, seconds: float) -> None:
        self.elapsed += seconds
