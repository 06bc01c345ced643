from io import StringIO

import pandas as pd
import pytest

MARKUP = '</script><img src=x onerror="document.title=1">'
# Names that a browser, a spreadsheet or a template would act on, if they were not kept as text.
AWKWARD = {
    "north": MARKUP,
    "south": "=1+1",
    "port": "<r><t>raw</t></r>",
    "town": "{{ 7 * 7 }} http://a.invalid",
}

TWO_YEARS = {
    "production": "plant,capacity,unit_cost\nmill,100,2",
    "variants": "plant,fixed_cost\nmill,135",
    "demand": "customer,period,quantity,shortage_cost\nfar,1,20,50\nfar,2,60,50\nnear,1,40,\nnear,2,50,",
    "lanes": "plant,customer,period,unit_cost\nmill,near,,1\nmill,far,,4\nmill,far,2,6",
    "periods": "period,discount_factor\n1,1\n2,0.5",
}


@pytest.fixture
def two_years():
    """The mill ships 60 in year 1. In year 2 it is full: near gets its 50, and far gets 50 of 60."""
    return {name: pd.read_csv(StringIO(text)) for name, text in TWO_YEARS.items()}


@pytest.fixture
def awkward(mills):
    """The tables, and the names in them that are in the plan."""
    return {name: table.replace(AWKWARD) for name, table in mills.items()}, list(AWKWARD.values())
