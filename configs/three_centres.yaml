# Exactly three of 200 towns, for the least demand times distance:
#
#   sectorplan run FOLDER --config configs/three_centres.yaml
#
# The files are in github.com/ticdat/ticdat. The least cost is 591,087,304.76.
input:
  tables:
    production:
      file: sites.csv
      where: {Center Status: Can Be Center}
      columns: {plant: Name}
      constants: {capacity: 1e12}   # no limit
    demand:
      file: sites.csv
      columns: {customer: Name, quantity: Demand}
    lanes:
      file: distance.csv
      columns: {plant: Source, customer: Destination, unit_cost: Distance}
      symmetric: true
    limits:
      file: parameters.csv
      where: {Parameter: Number of Centroids}
      columns: {minimum: Value, maximum: Value}
      constants: {measure: sites}
