# The usual settings for reading your own files, with made-up names. Copy it beside your data as
# sectorplan.yaml, and keep only what you need: tables in our names and any usual format need none of it.
# docs/reading.md has the others.
input:
  # These hold for every table. A table may set its own.
  encoding: cp1252          # of text with no byte-order mark
  delimiter: ";"
  decimal: ","              # 1.234,5
  date_order: day_first     # 01/02/2027 is in February
  blanks: ["-", "n/a"]      # texts that stand for a blank number
  totals: drop              # rows named Total are totals; `keep` if that is a real name

  ignore: [old_variants.csv]  # files or sheets that only look like tables

  tables:
    production:
      file: network.xlsx
      sheet: Sites
      header_row: 4
      columns: {plant: Site, variant: Option, capacity: Capacity (kt)}  # our name: yours
      scale: {capacity: 1000}
    demand:
      file: forecast.csv
      across: period          # a matrix, with a column for each period
      columns: {customer: Market}
      ignore_columns: [Average]
    lanes:
      file: rates.csv
      columns:
        plant: From
        customer: To
        unit_cost: [Freight, Duty]  # added up
      add:                    # further parts of the cost, matched on the keys that they have
        - file: handling.csv
          columns: {plant: Site, unit_cost: Handling}
          missing: zero       # a site that is not listed pays none

  limits:
    max_file_mb: 1024
    max_unpacked_mb: 1024
    max_lanes: 100000000
