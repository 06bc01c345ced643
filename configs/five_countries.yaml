# Five workbooks in their owner's layout and units, planned without changing them:
#
#   sectorplan run FOLDER --config configs/five_countries.yaml
#
# Each country is a plant and a customer. All the files but demand.xlsx are matrices with plants down the side.
input:
  tables:
    production:
      file: capacity.xlsx
      across: variant
      scale: {capacity: 1000}      # the file counts thousands of units
    variants:
      file: fixed_cost.xlsx
      across: variant
      scale: {fixed_cost: 1000}    # and this one thousands of dollars
    demand:
      columns: {customer: (Units/month), quantity: Demand}
    lanes:
      file: freight_costs.xlsx
      across: customer
      scale: {unit_cost: 0.001}    # the price of a container of 1,000 units
      add:
        - file: variable_costs.xlsx  # already for one unit
          across: customer
