"""The case that `sectorplan init` writes. The places are real; every figure is synthetic."""

import pandas as pd

from .writing import csv_files, workbook_bytes

CONFIG = """\
# Settings for the case in this folder, whose figures are synthetic. `sectorplan run` and `sectorplan check`
# find this file by its name. A flag on the command line beats it.

time_limit: 60  # seconds of search
gap: 0.0001     # stop once the plan is proved to be this near to the best

# The tables here need no input settings. For your own files, uncomment what you need.
#input:
#  decimal: ","           # 1.234,5 and not 1,234.5
#  encoding: cp1252       # for text that is not UTF-8
#  blanks: ["-", "n/a"]   # texts that stand for a blank number
#  tables:
#    demand:
#      file: forecast.xlsx
#      sheet: Base case
#      columns: {customer: Market}   # our name: yours
#      across: period                # a matrix, with periods across the top
#      scale: {quantity: 1000}       # given in thousands
#    lanes:
#      columns:
#        unit_cost: [Freight, Duty]  # added up
"""
CUSTOMERS = ["Hamburg", "Munich", "Prague", "Vienna", "Warsaw"]
QUANTITIES = {"2027": [420, 380, 260, 300, 340], "2028": [450, 410, 300, 320, 420]}
FREIGHT = {"Leipzig": [16, 17, 10, 22, 27], "Linz": [36, 10, 10, 8, 32], "Poznan": [22, 30, 17, 23, 12]}
# Capacity in each year, the cost of making a unit, and the fixed cost.
VARIANTS = {
    ("Leipzig", "small"): (600, 52, 30_000),
    ("Leipzig", "large"): (1300, 47, 58_000),
    ("Linz", "small"): (750, 54, 26_000),
    ("Poznan", "small"): (500, 46, 21_000),
    ("Poznan", "large"): (1200, 43, 45_000),
}


def starter_files(as_workbook: bool) -> dict[str, bytes]:
    tables = _tables()
    files = {"case.xlsx": workbook_bytes(tables)} if as_workbook else csv_files(tables)
    return files | {"sectorplan.yaml": CONFIG.encode()}


def _tables() -> dict[str, pd.DataFrame]:
    options = pd.DataFrame(
        [(*names, *figures) for names, figures in VARIANTS.items()],
        columns=["plant", "variant", "capacity", "unit_cost", "fixed_cost"],
    )
    demand = pd.DataFrame({"customer": CUSTOMERS, **QUANTITIES})
    lanes = pd.DataFrame({"customer": CUSTOMERS, **FREIGHT}).melt(
        "customer", var_name="plant", value_name="unit_cost"
    )
    return {
        "production": options.drop(columns="fixed_cost"),
        "variants": options[["plant", "variant", "fixed_cost"]],
        "demand": demand.melt("customer", var_name="period", value_name="quantity"),
        "lanes": lanes[["plant", "customer", "unit_cost"]],
        "periods": pd.DataFrame({"period": list(QUANTITIES), "discount_factor": [1.0, 0.93]}),
    }
