"""When the loop stops, and how much of its time the searches may have."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ...schemas.outcome import Start, StopReason
from ...schemas.settings import Settings
from ...solver.common.clock import Clock
from ...solver.methods.method import Method

MOST_RESERVED = 0.25  # of the time limit, so that one slow routing cannot take all of the searches' time


class Timekeeper:
    stopped_for: StopReason

    def __init__(self, settings: Settings, start: Start, stop: threading.Event) -> None:
        replaying = start.replay is not None
        limit = Clock.limit if replaying else settings.time_limit
        self.clock = Clock(limit, stop, time.perf_counter() - start.seconds)
        self.most_iterations = len(start.replay or ()) if replaying else settings.max_iterations
        self.reserve, self.most_reserved = 0.0, MOST_RESERVED * settings.time_limit

    def for_selecting(self) -> Clock:
        """Ends early enough to route what is selected."""
        return self.clock.sooner(self.reserve)

    @contextmanager
    def routing(self) -> Iterator[None]:
        began = self.clock.elapsed()
        yield
        self.reserve = min(self.clock.elapsed() - began, self.most_reserved)

    def stop_reason(self, method: Method) -> StopReason | None:
        if method.finished:
            self.stopped_for = method.finished
        elif self.clock.stop.is_set():
            self.stopped_for = "interrupted"
        elif self.for_selecting().remaining() <= 0:
            self.stopped_for = "time_limit"
        elif self.most_iterations is not None and method.iteration >= self.most_iterations:
            self.stopped_for = "max_iterations"
        else:
            return None
        return self.stopped_for
