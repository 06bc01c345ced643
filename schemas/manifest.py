"""manifest.json: what a run was asked, what it found, and the hash of every file."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from .outcome import Status, StopReason


class Summary(BaseModel):
    """The fields that `--json` prints. An unknown value is None."""

    model_config = ConfigDict(frozen=True)

    run_dir: str | None = None
    status: Status | None = None
    total_cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    iterations: int | None = None
    seconds: float | None = None


class Manifest(Summary):
    format_version: Literal[1] = 1
    stop_reason: StopReason | None = None
    error: str | None = None
    problems: list[dict[str, Any]] = Field(default_factory=list)
    warnings: list[str]
    settings: dict[str, Any]
    workers: int
    versions: dict[str, str]
    started: datetime
    finished: datetime | None = None
    times: dict[str, float] = Field(default_factory=dict)
    flow_run_id: str | None
    files_read: list[dict[str, Any]]
    files_written: dict[str, str] = Field(default_factory=dict)
    iteration_details: list[dict[str, Any]] = Field(default_factory=list)

    def summary(self) -> dict[str, Any]:
        return self.model_dump(mode="json", include=set(Summary.model_fields))
