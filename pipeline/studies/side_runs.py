"""Planning a changed case for its figures alone. Nothing is written."""

from ...schemas.case import Case
from ...schemas.outcome import Outcome, Start
from ...schemas.settings import Settings
from ..monitor import Monitor
from ..running import audited_outcome, load_kernels, plain_stages


def side_outcome(case: Case, settings: Settings, monitor: Monitor, start: Start | None = None) -> Outcome:
    load_kernels(case, monitor)
    with plain_stages(settings, monitor) as stages:
        return audited_outcome(case, settings, stages, monitor, lambda iteration: None, start or Start())
