"""What Ctrl-C and SIGTERM do to a run."""

import os
import signal
import threading
import time
from types import FrameType


class Interrupted(BaseException):
    """A signal came before the loop began, when there is nothing to save."""


class Signals:
    """At first a signal raises Interrupted. After `defer` it only sets `stop`. A second one exits at once."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self.exit_code: int | None = None
        self.deferred = False
        self._first = 0.0
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._handle)

    def defer(self) -> None:
        self.deferred = True

    def _handle(self, number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        if self.exit_code is not None:
            # Wrappers such as `timeout` and `uv run` pass on a signal that this process also got itself.
            if now - self._first > 1:
                os._exit(self.exit_code)
            return
        self.exit_code, self._first = 128 + number, now
        self.stop.set()
        if not self.deferred:
            raise Interrupted
