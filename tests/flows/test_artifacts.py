from html import escape

import pytest
from markdown_it import MarkdownIt
from sectorplan.flows.artifacts import as_text
from sectorplan.flows.parameters import Overrides
from sectorplan.pipeline import Settings

NAMES = ["<b>north</b>", "a|b", "**bold** _it_", "[x](y) ![z](w)", "`code` \\", "R&amp;D", "~~old~~", "a\nb"]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_shows_as_typed(name):
    shown = (
        MarkdownIt("commonmark")
        .enable(["table", "strikethrough"])
        .render(f"| Plant |\n| - |\n| {as_text(name)} |")
    )
    assert f"<td>{escape(name, quote=False)}</td>" in shown


def test_an_ordinary_name_is_left_alone():
    assert as_text("plant_7 (Köln), no. 2") == "plant_7 (Köln), no. 2"


def test_a_form_left_empty_changes_no_setting():
    form = {name: field.default for name, field in Overrides.model_fields.items()} | {"seed": 3}
    assert Overrides(**form).given() == Overrides.model_validate(Settings(seed=3)).given() == {"seed": 3}
