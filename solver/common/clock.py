"""The clock only says when to stop. What is done until then is counted in steps, so runs repeat."""

import threading
import time
from bisect import bisect_right
from dataclasses import dataclass, field, replace
from typing import Any

MOST_DELAY = 2.0  # seconds; a longer journey to a worker is more likely a clock that is set wrong


class OutOfTime(Exception):
    """The clock stopped a routing before it had an answer."""


@dataclass
class Tape:
    """Where the clock cut into one job. Played back, it stands in for the clock."""

    flips: list[int] = field(default_factory=list)  # the looks at the clock at which its answer changed
    answers: dict[str, list[int] | None] = field(default_factory=dict)  # of the programs cut short, by look
    bounds: dict[str, float] = field(default_factory=dict)  # that those had proved
    playing: bool = False
    looks: int = 0

    def expired(self, truly: bool) -> bool:
        self.looks += 1
        if self.playing:
            return truly or bisect_right(self.flips, self.looks) % 2 == 1
        if truly != len(self.flips) % 2:
            self.flips.append(self.looks)
        return truly


@dataclass(frozen=True)
class Clock:
    limit: float = 1e9
    stop: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=time.perf_counter)
    tape: Tape = field(default_factory=Tape)

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def remaining(self) -> float:
        """For sharing time out. Every decision goes through `expired`, which the tape records."""
        return 0.0 if self.stop.is_set() else self.limit - self.elapsed()

    def expired(self) -> bool:
        return self.tape.expired(self.remaining() <= 0)

    def sooner(self, seconds: float) -> "Clock":
        return replace(self, limit=self.limit - seconds)

    def with_grace(self) -> "Clock":
        """For routing what the search has already found: a little past the limit, and deaf to a stop."""
        return replace(self, limit=self.limit * 1.08 + 0.7, stop=threading.Event())

    def __reduce__(self) -> tuple[Any, ...]:
        return arrive, (self.limit, self.elapsed(), time.time(), self.tape)


def arrive(limit: float, elapsed: float, sent_at: float, tape: Tape) -> Clock:
    """A clock that another process sent."""
    delay = min(max(time.time() - sent_at, 0.0), MOST_DELAY)
    return Clock(limit, started=time.perf_counter() - elapsed - delay, tape=tape)
