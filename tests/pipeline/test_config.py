from pathlib import Path

import pytest
import yaml
from sectorplan.cli.config import load_settings
from sectorplan.pipeline import InputError, Settings

ROOT = Path(__file__).parents[2]


def test_a_flag_beats_the_file_and_the_file_beats_the_default(tmp_path, capsys):
    (tmp_path / "sectorplan.yaml").write_text("seed: 3\ngap: 1e-3\ntime_limit: 5")
    settings = load_settings(None, tmp_path, gap=0.0, time_limit=None)
    assert (settings.seed, settings.gap, settings.time_limit, settings.method) == (3, 0, 5, "certified")
    assert "sectorplan.yaml" in capsys.readouterr().err


def test_a_workbook_takes_the_config_beside_it_unless_one_is_named(tmp_path):
    (tmp_path / "case.xlsx").touch()
    (tmp_path / "sectorplan.yaml").write_text("seed: 3")
    (tmp_path / "other.yaml").write_text("")
    assert load_settings(None, tmp_path / "case.xlsx").seed == 3
    assert load_settings(tmp_path / "other.yaml", tmp_path / "case.xlsx").seed == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"time_limt: 3", "unknown setting 'time_limt'. Did you mean 'time_limit'"),
        (b"input: {decimals: ','}", "unknown setting 'input.decimals'. Did you mean 'decimal'"),
        (b"gap: -1\nworkers: 0", "gap is -1.*\n.*workers is 0"),
        (b"time_limit: .nan", "time_limit is nan"),
        (b"gap: off", "gap: a number is needed"),
        (b"seed: 1\nseed: 2", "line 2: 'seed' is set twice"),
        (b"seed: [1", "not valid YAML"),
        (b"seed: \xff", "not valid YAML in UTF-8"),
        (b"- seed", "must hold settings by name"),
        (None, "cannot be read"),
    ],
)
def test_a_bad_config_is_explained(tmp_path, text, message):
    if text:
        (tmp_path / "bad.yaml").write_bytes(text)
    with pytest.raises(InputError, match=f"bad.yaml.*{message}"):
        load_settings(tmp_path / "bad.yaml", None)


def test_the_default_config_and_the_manual_list_every_setting():
    config = ROOT / "configs" / "default.yaml"
    assert set(yaml.safe_load(config.read_text())) == set(Settings.model_fields)
    assert load_settings(config, None).model_dump() == Settings().model_dump()
    manual = (ROOT / "docs" / "running.md").read_text()
    assert [name for name in Settings.model_fields if f"| `{name}` |" not in manual] == []


@pytest.mark.parametrize(
    ("name", "setting", "value"), [("proof", "gap", 1e-6), ("repeatable", "max_iterations", 30)]
)
def test_the_other_configs_load(name, setting, value):
    assert getattr(load_settings(ROOT / "configs" / f"{name}.yaml", None), setting) == value


@pytest.mark.parametrize("text", ["warm_start: {url}", "scenarios:\n  same:\n    freeze: {url}"])
def test_a_password_in_any_setting_is_refused_without_being_repeated(tmp_path, text):
    (tmp_path / "sectorplan.yaml").write_text(text.format(url="s3://key:hunter2@bucket/run"))
    with pytest.raises(InputError, match="no password") as raised:
        load_settings(None, tmp_path)
    assert "hunter2" not in str(raised.value)
