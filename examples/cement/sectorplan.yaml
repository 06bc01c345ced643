report:
  title: Cement works in Poland, 2027–2029
  note: An example. The towns are real; every plant and figure is invented.
  currency: €
  unit: t
