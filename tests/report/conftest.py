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


CHAIN = {
    "production": "plant,product,capacity,unit_cost,hours\nmill,part,99,1,0\nmill,widget,99,2,2",
    "capacities": "plant,measure,capacity\nmill,hours,20",
    "components": "product,component,rate\nwidget,part,2",
    "handling": "plant,product,unit_cost\nhub,widget,1",
    "storage": "plant,product,unit_cost\nhub,widget,0.5",
    "transfers": "origin,destination,unit_cost\nmill,hub,3",
    "variants": "plant,fixed_cost\nmill,40\nhub,20",
    "demand": "customer,product,period,quantity\nnear,widget,1,4\nfar,widget,2,15",
    "lanes": "plant,customer,unit_cost,km,co2\nmill,near,1,30,0\nhub,far,2,120,1",
    "limits": "measure,maximum,price\nco2,50,0.4",
    "service": "period,max_km,share\n1,50,0.5",
    "plants": "plant,latitude,longitude\nmill,48,10\nhub,50,14",
    "customers": "customer,latitude,longitude\nnear,48.2,10.2\nfar,51,14.5",
}


@pytest.fixture
def tables():
    """DataFrames from the texts of CSV files."""
    return lambda **texts: {name: pd.read_csv(StringIO(text)) for name, text in texts.items()}


@pytest.fixture
def chain(tables):
    """The mill has hours for 10 widgets a period. Near gets 4 of the first 9, and the hub keeps 5 for far."""
    return tables(**CHAIN)
