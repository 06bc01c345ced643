"""Each recipe in the manual gives the result that it states."""

import re
from pathlib import Path

import pytest
from sectorplan.pipeline import solve

PAGE = (Path(__file__).parent.parent / "docs" / "recipes.md").read_text(encoding="utf-8")
RECIPES = dict(re.findall(r"(?ms)^## (.*?)\n(.*?)(?=^## |\Z)", PAGE))


@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_gives_its_result(name, tmp_path):
    for text in (RECIPES["The starting case"], RECIPES[name]):
        files = re.findall(r"(?ms)^(Add to )?`([\w.]+)`\n\n```\w+\n(.*?)^```", text)
        assert len(files) == text.count("```") / 2
        for adding, file, content in files:
            with (tmp_path / file).open("a" if adding else "w") as written:
                written.write(content)
    result = solve(tmp_path, gap=1e-9)
    rows = result.plan["selection"].sort_values("plant").itertuples(index=False)
    plants = " and ".join(plant if variant == "base" else f"{plant} ({variant})" for plant, variant in rows)
    assert (result.status, result.warnings) == ("optimal", [])
    assert f"Result: {plants}, at {result.total_cost:.9g}." in RECIPES[name]
