"""Both releases planned Jan and Feb in the order of the alphabet, and stored no `periods` table."""

import pandas as pd
from sectorplan.pipeline.changing.changed_case import changed_case
from sectorplan.pipeline.loop.monitor import Monitor
from sectorplan.pipeline.running import NewRun, run_plainly
from sectorplan.pipeline.verifying import verify_run
from sectorplan.schemas.input_settings import Limits
from sectorplan.schemas.scenarios import Scenario
from sectorplan.schemas.settings import Settings
from sectorplan.store.stored import StoredRun
from sectorplan.tables import read_case, read_inputs


def test_a_stored_run_keeps_the_order_that_it_was_planned_in(tmp_path):
    """February's 6 served January's 12, for 12 * 2. By the calendar 6 are short."""
    columns = {
        "production": {"plant": ["Mill"], "capacity": 6, "unit_cost": 2},
        "demand": {"customer": "Shop", "period": ["Jan", "Feb"], "quantity": [12, 0], "shortage_cost": 50},
        "lanes": {"plant": ["Mill"], "customer": "Shop", "unit_cost": 0},
        "storage": {"plant": ["Mill"]},
    }
    as_released = read_inputs({name: pd.DataFrame(table) for name, table in columns.items()}, Limits())
    manifest = run_plainly(NewRun(as_released, Settings(), tmp_path), Monitor()).manifest
    run = StoredRun(manifest.run_dir)
    assert manifest.total_cost == 24 and "periods" not in run.names("inputs")
    assert verify_run(run.folder).faults == []
    changed = changed_case(run.case, Scenario(close=["Mill"]), Limits())
    assert run.case.names["period"] == changed.names["period"] == ["Feb", "Jan"]
    assert read_case(run.folder / "inputs").names["period"] == ["Jan", "Feb"]
