report:
  title: Bottle glass in France, Spain and Portugal, 2027–2031
  note: An example. The towns are real; every plant, supplier and figure is invented.
  currency: €
  unit: t

# `sectorplan scenarios` plans the case as it is, and then once for each of these.
scenarios:
  beer boom:
    scale: &boom {table: demand, by: 1.25, where: {product: amber, period: [2029, 2030, 2031]}}
  beer boom, same plants:
    scale: *boom
    freeze: base
  dear freight:
    scale: {table: lanes, by: 1.4}
  tight budget:
    limit: {capital: 90000000}
  keep Zaragoza:
    pin: {Zaragoza: keep}
  no permit at Córdoba:
    close: Córdoba
