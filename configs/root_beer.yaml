# Two breweries, five depots and twelve customers, in one workbook with a sheet for each list:
#
#   sectorplan run NERD_case_data.xlsx --config configs/root_beer.yaml
#
# The workbook is in github.com/thuynguyentud/Solving-facility-location-decision-problem-using-Python-Gurobi,
# after a teaching case by C. Caplice. The least cost is 68,264.50.
input:
  tables:
    production:
      sheet: Plant_Var_Costs
      columns: {unit_cost: Var Cost}
      constants: {capacity: 1e12}   # no limit
    handling:
      sheet: DC_Capacity            # the heading DC is read as plant
      columns: {capacity: DC Cap}
      add:
        - sheet: DC_Costs
          columns: {unit_cost: Var Cost}
    variants:
      sheet: DC_Costs
    transfers:
      sheet: IB_Costs
      across: origin
    lanes:
      sheet: OB_Costs
    demand:
      sheet: RDC_Demand
      columns: {customer: RDC, quantity: Demand_bl_per_week}
