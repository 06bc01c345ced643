# Settings for the case in this folder, whose figures are synthetic. `sectorplan run` and `sectorplan check`
# find this file by its name. A flag on the command line beats it.

time_limit: 60  # seconds of search
gap: 0.0001     # stop once the plan is proved to be this near to the best

report:
  title: Supply plan for central Europe, 2027–2028
  note: The towns are real; every figure is invented. Set this title and note in sectorplan.yaml.
  currency: €
  unit: t

# What-ifs for `sectorplan scenarios`.
scenarios:
  more demand:
    scale: {table: demand, by: 1.2}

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
