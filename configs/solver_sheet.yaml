# One sheet laid out for Excel's Solver, with blocks side by side and an answer below them:
#
#   sectorplan run supply_chian_optimization.xlsx --config configs/solver_sheet.yaml
#
# The workbook is in github.com/ethanzhao01/business_analyst_portfolio. Each of four factories keeps its
# capacity, or adds to it at a cost. The least cost is 96,061,140.
input:
  tables:
    production:
      range: G7:K12             # its header has two rows
      columns: {plant: Factory, unit_cost: Production Costs}
      stack:
        - constants: {variant: keep}
          columns: {capacity: Current Capacity}
        - constants: {variant: expand}
          columns: {capacity: [Current Capacity, Added Capacity]}
    variants:
      range: G7:K12
      columns: {plant: Factory}
      stack:
        - constants: {variant: keep, fixed_cost: 0}
        - constants: {variant: expand}
          columns: {fixed_cost: I}  # a column by its letter
    demand:
      range: A8:E13             # the last row of the matrix of freight rates
      where: {Factory: Demand}
      across: customer
    lanes:
      range: A8:E12
