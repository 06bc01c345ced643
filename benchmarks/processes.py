"""Run one process to its end, and measure it."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Finished:
    code: int
    output: str
    errors: str
    wall_seconds: float
    peak_mib: float

    def result(self) -> dict[str, Any]:
        """The JSON object that it printed last, or else how it failed."""
        try:
            return json.loads(self.output.splitlines()[-1])
        except (IndexError, ValueError):
            return {"status": "killed" if self.code < 0 else "failed", "error": self.errors[-500:]}


def run_process(command: list[Any], timeout: float = 3600, env: dict[str, str] | None = None) -> Finished:
    """It is killed after `timeout`. The caller stays small, since a child's peak starts from its parent's."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)),
            stdout=output,
            stderr=errors,
            cwd=Path(__file__).parent.parent,
            env=os.environ | _ONE_THREAD | (env or {}),
        )
        timer = threading.Timer(timeout, process.kill)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            timer.cancel()
            process.kill()
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Finished(process.returncode, output.read(), errors.read(), seconds, peak)


def run_module(name: str, *arguments: Any, timeout: float = 3600) -> Finished:
    return run_process([sys.executable, "-m", f"benchmarks.{name}", *arguments], timeout)


def run_sectorplan(*arguments: Any, timeout: float = 3600, env: dict[str, str] | None = None) -> Finished:
    return run_process([Path(sys.executable).with_name("sectorplan"), *arguments], timeout, env)
