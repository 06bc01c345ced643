import dataclasses
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from sectorplan.pipeline import AuditError, InputError, Result, Settings, solve, solving
from sectorplan.pipeline.verifying import verify_run


@pytest.mark.parametrize("method", ["certified", "classic"])
def test_frames_in_give_frames_out_and_no_files(mills, method, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    untouched = {name: table.copy() for name, table in mills.items()}
    result = solve(mills, method=method)
    assert result.total_cost == pytest.approx(490)
    shipments = result.plan["shipments"].set_index(["plant", "customer"]).quantity.to_dict()
    assert shipments == pytest.approx({("north", "port"): 50, ("south", "town"): 40})
    assert result.history.iteration.tolist() == list(range(1, result.iterations + 1))
    assert list(tmp_path.iterdir()) == []
    for name, table in mills.items():
        pd.testing.assert_frame_equal(table, untouched[name])


def test_prefect_is_never_imported(mills_folder):
    script = (
        "import sys; from sectorplan.pipeline import solve; "
        "print(solve(sys.argv[1]).status, 'prefect' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script, mills_folder]).split() == [
        b"optimal",
        b"False",
    ]


def test_an_infeasible_case_has_causes_and_no_plan(mills):
    mills["demand"]["quantity"] = [500, 40]
    result = solve(mills)
    assert (result.status, result.total_cost, result.plan) == ("infeasible", None, {})
    assert result.causes


def test_a_keyword_beats_the_settings(hard_folder):
    assert solve(hard_folder, Settings(max_iterations=1), max_iterations=2).iterations == 2


def test_the_config_beside_the_tables_is_read(mills_folder, tmp_path):
    data = shutil.copytree(mills_folder, tmp_path / "data")
    (data / "sectorplan.yaml").write_text("input: {tables: {variants: {scale: {fixed_cost: 2}}}}")
    assert solve(data, Settings(seed=1)).total_cost == pytest.approx(490 + 180)


def test_a_misspelt_keyword_is_refused(mills):
    with pytest.raises(InputError, match="Did you mean 'time_limit'"):
        solve(mills, timelimit=3)


def test_a_plan_that_fails_the_audit_is_neither_returned_nor_written(mills, new_run, tmp_path, monkeypatch):
    honest = solving.run_loop
    monkeypatch.setattr(
        solving, "run_loop", lambda *given: dataclasses.replace(honest(*given), total_cost=489)
    )
    with pytest.raises(AuditError, match="comes to 489, but the plan costs 490"):
        solve(mills)

    with pytest.raises(AuditError):
        new_run(mills, out=tmp_path)
    [folder] = tmp_path.iterdir()
    manifest = json.loads((folder / "manifest.json").read_text())
    assert manifest["status"] is None and "comes to 489" in manifest["error"]
    assert not (folder / "plan").exists()


def test_the_example_is_proved():
    assert solve(Path(__file__).parents[2] / "examples" / "cement").status == "optimal"


def test_out_writes_a_run_folder_that_opens_as_the_same_result(mills, tmp_path):
    in_memory, written = solve(mills), solve(mills, out=tmp_path / "runs")
    [folder] = (tmp_path / "runs").iterdir()
    assert (in_memory.run_dir, written.run_dir) == (None, str(folder))
    assert (folder / "report.html").exists() and verify_run(folder).faults == []
    opened = Result.open(folder)
    assert (opened.status, opened.total_cost, opened.plan.keys()) == ("optimal", 490, in_memory.plan.keys())
    for name, table in in_memory.plan.items():
        pd.testing.assert_frame_equal(opened.plan[name], table.reset_index(drop=True))
    assert solve(mills, out=tmp_path / "runs", warm_start="latest").total_cost == 490


def test_a_run_of_the_first_release_opens_as_a_result():
    folder = Path(__file__).parents[1] / "store" / "formats" / "1"
    opened = Result.open(folder)
    assert opened.total_cost == json.loads((folder / "manifest.json").read_text())["total_cost"]
    assert opened.plan["costs"].discounted.sum() == pytest.approx(opened.total_cost)


def test_a_notebook_shows_a_summary_with_names_as_text(mills):
    shown = solve({name: table.replace("north", "<b>") for name, table in mills.items()})._repr_html_()
    assert "490.00" in shown and "&lt;b&gt;: base<br>south: base" in shown
    mills["demand"].loc[2] = ["island", 1]
    shown = solve(mills)._repr_html_()
    assert "infeasible" in shown and "island" in shown and "Total cost" not in shown


@pytest.mark.parametrize(("in_notebook", "lines"), [(False, 2), (True, 1)])
def test_progress_is_shown_on_request(hard_folder, capsys, monkeypatch, in_notebook, lines):
    if in_notebook:
        monkeypatch.setitem(sys.modules, "ipykernel", None)
    solve(hard_folder, max_iterations=2, progress=True)
    printed = capsys.readouterr().out
    assert (printed.count("best cost"), printed.count("\n")) == (2, lines)
