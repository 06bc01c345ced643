import json
import shutil


def test_scenarios_diff_and_explain_print_names_as_text(command, mills_folder, tmp_path):
    case, name = shutil.copytree(mills_folder, tmp_path / "case"), "[red]w\x1b[2Jest"
    for table in case.iterdir():
        table.write_text(table.read_text().replace("west", name))
    (case / "sectorplan.yaml").write_text(
        "gap: 0\nscenarios: {closed: {close: north}, other: {close: south}}"
    )
    outputs = [command("scenarios", case, "--only", "closed", "--no-prefect").stdout]
    base, closed = sorted(
        (tmp_path / "runs").iterdir(), key=lambda run: (run / "manifest.json").stat().st_mtime_ns
    )
    outputs += [command("diff", base, closed).stdout, command("explain", base, name).stdout]

    assert outputs[0].splitlines()[2].split() == ["closed", "optimal", "770", "0.00%", "+280", "+57.14%"]
    assert "+460  +280 (exact)" in outputs[2]
    assert all("[red]w\\x1b[2Jest" in output and "\x1b" not in output for output in outputs)


def test_a_folder_that_is_no_run_exits_with_2_and_the_cause(command, mills_folder):
    done = command("diff", mills_folder, mills_folder, "--json")
    assert done.returncode == 2
    assert "manifest.json cannot be read" in json.loads(done.stdout)["problems"][0]["message"]
