report:
  title: Ice cream in Italy, one year
  note: An example. The towns are real; every plant, depot and figure is invented. co2 is in tonnes.
  currency: €
  unit: t

# `sectorplan scenarios` plans each value of a list or a range, and draws the curve.
scenarios:
  depots:
    limit: {depots: {exactly: {from: 3, to: 8}}}
  carbon cap:
    limit: {co2: [13000, 12000, 11000, 10000, 9000, 8000]}
  carbon tax, no cap:
    limit: {co2: null}
    price: {co2: 150}
  hot summer:
    scale: {table: demand, by: 1.15, where: {period: summer}}
