gap: 0  # This case is small enough to prove the exact optimum.

report:
  title: Cement works in Poland, 2027–2029
  note: An example. The towns are real; every plant and figure is invented.
  currency: €
  unit: t

scenarios:
  building boom:
    scale: {table: demand, by: 1.2, where: {period: [2028, 2029]}}
  dear freight, same plants:
    scale: {table: freight, by: 1.5}
    freeze: base
  close Chelm:
    pin: {Chelm: close}
  half the budget:
    limit: {capital: 30000000}
