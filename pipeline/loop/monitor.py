"""The caller's side of a run."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ...schemas.outcome import Iteration


@dataclass
class Monitor:
    """It hears of progress, can set `stop`, and keeps what is learnt on the way."""

    note: Callable[[str], None] = lambda message: None
    progress: Callable[[Iteration], None] = lambda iteration: None
    stop: threading.Event = field(default_factory=threading.Event)
    times: dict[str, float] = field(default_factory=dict)
    processors: set[str] = field(default_factory=set)  # that have worked on the run
    unpublished: dict[str, str] = field(default_factory=dict)  # why, by run folder

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.times[phase] = self.times.get(phase, 0.0) + time.perf_counter() - start

    @contextmanager
    def stopping_on_error(self) -> Iterator[None]:
        """A pool waits for its jobs when it closes, so after an error or Ctrl-C they must be told to end."""
        try:
            yield
        except BaseException:
            self.stop.set()
            raise
