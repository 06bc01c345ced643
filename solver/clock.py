"""The clock only says when to stop. What is done until then is counted in steps, so runs repeat."""

import threading
import time
from dataclasses import dataclass, field, replace


class OutOfTime(Exception):
    """The clock stopped a routing before it had an answer."""


@dataclass(frozen=True)
class Clock:
    limit: float = float("inf")
    stop: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=time.perf_counter)

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() else self.limit - self.elapsed()

    def expired(self) -> bool:
        return self.remaining() <= 0

    def sooner(self, seconds: float) -> "Clock":
        return replace(self, limit=self.limit - seconds)

    def with_grace(self) -> "Clock":
        """For routing what the search has already found: a little past the limit, and deaf to a stop."""
        return Clock(self.limit * 1.08 + 0.7, started=self.started)
