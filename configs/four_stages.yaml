# Two factories, 3 depots, 20 warehouses and 209 clients, over 12 months, in thirteen CSV files:
#
#   sectorplan run FOLDER --config configs/four_stages.yaml
#
# The files are in github.com/AyemanBougdira/Supply-chain-Network-Optimization. Each kind of site is numbered
# from 1, so prefixes keep them apart. As read here, a site's capacity bounds the units that it receives in a
# month, and the least cost is 1,978,858.80. The author's own model differs in details.
input:
  tables:
    production:                     # free, and without limit
      rows: [{plant: factory 1}, {plant: factory 2}]
      constants: {capacity: 1e12}
      for_each: {file: holding_costs.csv, columns: {product: product}}
    demand:
      file: demand_pct.csv
      columns: {customer: client, period: month, quantity: demand}

    handling:                       # any product may be received...
      ignore_columns: [capacity]
      stack: &sites                 # The headings depot and warehouse are read as plant.
        - {file: capacity_depots.csv, prefix: {plant: "depot "}}
        - {file: capacity_warehouses.csv, prefix: {plant: "warehouse "}}
    capacities:                     # ...up to one capacity for all of them
      stack: *sites
    variants:
      stack:
        - {file: fixed_cost_depots.csv, prefix: {plant: "depot "}}
        - {file: fixed_cost_warehouses.csv, prefix: {plant: "warehouse "}}

    storage:                        # These figures are by product, and hold for each site of a kind.
      file: holding_costs.csv
      stack:
        - columns: {unit_cost: holding_depot}
          for_each: &depots {file: capacity_depots.csv, columns: {plant: depot}, prefix: {plant: "depot "}}
          add: [{file: safety_stock_depots.csv, columns: {min_stock: safety_stock}}]
        - columns: {unit_cost: holding_warehouse}
          for_each: &warehouses
            {file: capacity_warehouses.csv, columns: {plant: warehouse}, prefix: {plant: "warehouse "}}
          add: [{file: safety_stock_warehouses.csv, columns: {min_stock: safety_stock}}]
    opening_stock:
      columns: {quantity: initial_stock}
      stack:
        - {file: initial_stock_depots.csv, for_each: *depots}
        - {file: initial_stock_warehouses.csv, for_each: *warehouses}

    transfers:
      columns: {unit_cost: cost}
      stack:
        - file: transport_factory_depot.csv
          columns: {origin: factory, destination: depot}
          prefix: {origin: "factory ", destination: "depot "}
        - file: transport_depot_warehouse.csv
          columns: {origin: depot, destination: warehouse}
          prefix: {origin: "depot ", destination: "warehouse "}
    lanes:
      file: transport_warehouse_client.csv
      columns: {plant: warehouse, customer: client, unit_cost: cost}
      prefix: {plant: "warehouse "}
