"""What each section of the benchmark measures."""

import csv
import os
import signal
import socket
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from operator import itemgetter
from pathlib import Path

from .bench import Bench, Instance, Record
from .processes import run_sectorplan

PROOF_GAP, PLAN_GAP = 1e-6, 1e-4
TINY = Instance("tiny", "tiny", seed=1)
_NO_LIMIT = 1800
_START_UPS = 5


def proofs(bench: Bench) -> None:
    options = bench.options
    for case, optimum, collection in _published(options.public, options.cases):
        known = {"optimum": optimum, "collection": collection, "cutoff": options.proof_limit}
        if "certified" in options.solvers:
            record = bench.ours(case, "--no-prefect", "--gap", PROOF_GAP, limit=options.proof_limit)
            bench.keep("proofs", case, "certified", record | known)
        for peer in _peers(bench):
            # The form that usually wins goes first, and the other gets only the time that it took.
            limit = options.proof_limit
            for form in sorted(options.forms, reverse=collection == "OR-Library"):
                record = bench.peer(case, peer, form, limit, PROOF_GAP)
                bench.keep("proofs", case, peer, record | known)
                if record["status"] == "optimal":
                    limit = min(limit, record["seconds"])


def plans(bench: Bench) -> None:
    options, longest = bench.options, max(bench.options.limits)
    runs = [("certified", limit) for limit in options.limits] + [("classic", longest)]
    for case in bench.families("coal", "cable", "building", "dynamic", "flexible", "chain", "large"):
        for method, limit in runs:
            if method in options.solvers:
                bench.keep(
                    "plans", case, method, bench.ours(case, "--no-prefect", "--method", method, limit=limit)
                )
        for peer in _peers(bench):
            for form in options.forms:
                bench.keep("plans", case, peer, bench.peer(case, peer, form, longest, PLAN_GAP))


def scale(bench: Bench) -> None:
    for case in bench.families("large", "huge"):
        record = bench.ours(case, "--no-prefect", limit=bench.options.scale_limit, workers=2)
        bench.keep("scale", case, "certified", record)


def cores(bench: Bench) -> None:
    for case in bench.families("one-block", "flexible"):
        run = partial(_fixed_work(bench, case), "--no-prefect")
        for record in _in_turns(bench, partial(run, workers=1), partial(run, workers=2)):
            bench.keep("cores", case, "certified", record)


def overhead(bench: Bench) -> None:
    with _running_server(bench.work) as env:
        bench.ours(TINY, limit=60, env=env)  # A server's first flow run is slower than the rest.
        for case in bench.families("coal", "dynamic"):
            run = partial(_fixed_work(bench, case), env=env)
            plain, flow = _in_turns(bench, partial(run, "--no-prefect"), run)
            bench.keep("overhead", case, "no-prefect", plain)
            bench.keep("overhead", case, "flow", flow)
    whole_run = ("run", bench.folder(TINY), "--no-prefect", "--workers", 1, "--out", bench.work / "runs")
    for name, command in (("run --no-prefect", whole_run), ("--help", ("--help",))):
        runs = [run_sectorplan(*command) for _ in range(_START_UPS)]
        record = {"wall_seconds": statistics.median(run.wall_seconds for run in runs)}
        bench.keep("start-up", TINY, name, record | {"faults": [run.errors for run in runs if run.code]})


def dask(bench: Bench) -> None:
    """Two threads against two worker processes on the same cores, so this shows what Dask costs."""
    for case in bench.families("large"):
        run = partial(_fixed_work(bench, case), "--no-prefect", workers=2)
        threads, cluster = _in_turns(bench, run, partial(run, "--dask", "local"))
        bench.keep("dask", case, "threads", threads)
        bench.keep("dask", case, "dask", cluster)


def first_run(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as cache:
        for name in ("empty cache", "warm cache"):
            record = bench.ours(TINY, "--no-prefect", limit=60, env={"NUMBA_CACHE_DIR": cache})
            bench.keep("first-run", TINY, name, record)


SECTIONS: dict[str, Callable[[Bench], None]] = {
    "proofs": proofs,
    "plans": plans,
    "scale": scale,
    "cores": cores,
    "overhead": overhead,
    "dask": dask,
    "first-run": first_run,
}


def _peers(bench: Bench) -> list[str]:
    return [peer for peer in ("highs", "scip") if peer in bench.options.solvers]


def _fixed_work(bench: Bench, case: Instance) -> Callable[..., Record]:
    return partial(
        bench.ours, case, "--gap", 0, "--max-iterations", bench.options.iterations, limit=_NO_LIMIT
    )


def _in_turns(bench: Bench, *runs: Callable[[], Record]) -> list[Record]:
    """Each run's median by process time. Taking turns spreads a busy spell of the machine over both."""
    turns = [[run() for run in runs] for _ in range(bench.options.repeats)]
    medians = []
    for records in zip(*turns, strict=True):
        median = sorted(records, key=itemgetter("wall_seconds"))[len(records) // 2]
        medians.append(median | {"faults": [fault for each in records for fault in each.get("faults", [])]})
    return medians


def _published(folder: Path, wanted: list[str] | None) -> list[tuple[Instance, float, str]]:
    """Unless cases are named: the large OR-Library ones, whose capacity is left open, and Avella-Boccia."""
    found = []
    for optima in sorted(folder.absolute().rglob("optima.csv"), reverse=True):
        for row in csv.DictReader(optima.read_text().splitlines()):
            file, capacity = optima.with_name(row["file"]), row.get("capacity", "")
            name = f"{file.stem}-{capacity}" if capacity else file.stem
            collection = "Avella-Boccia" if file.suffix == ".plc" else "OR-Library"
            if {name, file.stem} & set(wanted) if wanted else capacity or file.suffix == ".plc":
                found.append(
                    (Instance(name, str(file), capacity=capacity), float(row["optimum"]), collection)
                )
    if not found:
        sys.exit(f"No optima.csv under {folder} lists {' or '.join(wanted or ['a large case'])}.")
    return found


@contextmanager
def _running_server(work: Path) -> Iterator[dict[str, str]]:
    """`prefect server start` as it comes, on loopback and with a new database."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}/api"
    env = {"PREFECT_HOME": str(work / "prefect"), "PREFECT_API_URL": url, "DO_NOT_TRACK": "1"}
    flags = ["--host", "127.0.0.1", "--port", str(port), "--no-ui", "--analytics-off"]
    server = subprocess.Popen(
        [sys.executable, "-m", "prefect", "server", "start", *flags],
        env=os.environ | env,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        deadline = time.monotonic() + 180
        while not _answers(url):
            if server.poll() is not None or time.monotonic() > deadline:
                sys.exit("`prefect server start` did not come up.")
            time.sleep(0.5)
        yield env
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)  # Its database is thrown away.
        server.wait()


def _answers(url: str) -> bool:
    try:
        urllib.request.urlopen(f"{url}/health", timeout=5).close()
    except OSError:
        return False
    return True
