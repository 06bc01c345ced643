"""The folders keep to their layers, and all of them are packaged."""

import ast
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
BELOW_PIPELINE = {"schemas", "locations", "tables", "solver", "audit", "store", "report"}
MAY_IMPORT = {
    "schemas": set(),
    "locations": {"schemas"},
    "tables": {"schemas", "locations"},
    "audit": {"schemas"},
    "solver": {"schemas"},
    "store": {"schemas", "locations", "tables"},
    "report": {"schemas", "tables", "store"},
    "pipeline": BELOW_PIPELINE,
    "tasks": BELOW_PIPELINE | {"pipeline"},
    "flows": BELOW_PIPELINE | {"pipeline", "tasks"},
    "cli": BELOW_PIPELINE | {"pipeline", "tasks", "flows", "examples"},
    "examples": set(),
}


def package_of(path):
    return ".".join(["sectorplan", *path.relative_to(ROOT).parent.parts])


def imports_in(*paths):
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package_of(path))
                yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_the_layers_below_it(folder):
    modules = [name.split(".") for name in imports_in(*(ROOT / folder).rglob("*.py"))]
    assert {parts[1] for parts in modules if parts[0] == "sectorplan"} <= MAY_IMPORT[folder] | {folder}
    libraries = {parts[0] for parts in modules}
    assert "highspy" not in libraries
    assert ("prefect" in libraries) == (folder in ("tasks", "flows"))


def test_the_audit_and_the_recomputed_bound_share_nothing_but_the_case_with_the_solver():
    ours = {name for name in imports_in(*(ROOT / "audit").rglob("*.py")) if name.startswith("sectorplan")}
    assert "sectorplan.schemas.case.Case" in ours
    assert all(name.startswith(("sectorplan.audit.", "sectorplan.schemas.case.")) for name in ours)


def test_every_source_folder_is_packaged():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} - {"benchmarks"} == set(MAY_IMPORT)
    assert set(listed) == {
        package_of(path) for folder in MAY_IMPORT for path in (ROOT / folder).rglob("*.py")
    }


def test_no_source_file_is_over_300_lines():
    sources = [path for folder in (*MAY_IMPORT, "benchmarks") for path in (ROOT / folder).rglob("*.py")]
    assert [path for path in sources if len(path.read_bytes().splitlines()) > 300] == []
