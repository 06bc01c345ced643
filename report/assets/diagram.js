// Plants on the left, customers on the right, and a ribbon for each route. Returns notes on what is merged.
function drawDiagram(svg, routes, width, pick) {
  const MOST = 24, OTHERS = -1, GAP = 6, LINE = 11, narrow = width < 600, inset = narrow ? 84 : 210;
  const whole = routes.reduce((sum, route) => sum + route.quantity, 0), notes = ["A wider ribbon carries more."];

  const nodesOf = (kind) => {
    const ranked = totals(routes, (route) => route[kind]), kept = ranked.length > MOST + 1 ? MOST : ranked.length;
    const nodes = ranked.slice(0, kept).map(([code, quantity]) => ({ code, quantity, name: data.names[kind][code] }));
    const rest = ranked.slice(kept), quantity = rest.reduce((sum, pair) => sum + pair[1], 0);
    if (rest.length) nodes.push({ code: OTHERS, quantity, name: `${rest.length.toLocaleString("en")} others` });
    if (rest.length) notes.push(`The largest ${kept} ${kind}s are named; use the filters to see others.`);
    return nodes;
  };
  const plants = nodesOf("plant"), customers = nodesOf("customer");
  const rankIn = (nodes) => {
    const ranks = new Map(nodes.map((node, rank) => [node.code, rank]));
    return (code) => ranks.get(code) ?? nodes.length - 1;
  };

  // A customer sits near the plants that serve it, so that few ribbons cross.
  const plantRank = rankIn(plants), sizeRank = rankIn(customers);
  for (const customer of customers) customer.pull = customer.code === OTHERS ? Infinity : 0;
  for (const route of routes) {
    const customer = customers[sizeRank(route.customer)];
    customer.pull += (plantRank(route.plant) * route.quantity) / customer.quantity;
  }
  const customerRank = rankIn(customers.sort((a, b) => a.pull - b.pull));

  const scale = Math.min(420, 120 + 24 * Math.max(plants.length, customers.length)) / whole;
  const room = (node) => Math.max(node.quantity * scale, LINE);
  const needs = (nodes) => nodes.reduce((sum, node) => sum + room(node), 0);
  const height = Math.max(...[plants, customers].map((nodes) => needs(nodes) + GAP * nodes.length));
  for (const nodes of [plants, customers]) {
    const gap = (height - needs(nodes)) / nodes.length;
    let y = gap / 2;
    for (const node of nodes) {
      node.top = node.next = y + (room(node) - node.quantity * scale) / 2;
      y += room(node) + gap;
    }
  }
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);

  const left = inset, right = width - inset, middle = width / 2;
  const links = totals(routes, (route) => plantRank(route.plant) * 100 + customerRank(route.customer));
  for (const [key, quantity] of links.sort((a, b) => a[0] - b[0])) {
    const from = plants[Math.floor(key / 100)], to = customers[key % 100], thick = quantity * scale;
    const a = from.next, b = to.next, c = b + Math.max(thick, 0.4), d = a + Math.max(thick, 0.4);
    const path = `M${left} ${a}C${middle} ${a} ${middle} ${b} ${right} ${b}V${c}C${middle} ${c} ${middle} ${d} ${left} ${d}z`;
    const ribbon = shape(svg, "path", { class: "ribbon", d: path, fill: colourOf.get(from.code) ?? "#8996a5" });
    hinted(ribbon, `${from.name} to ${to.name}: ${amount(quantity)}`);
    from.next += thick;
    to.next += thick;
  }
  for (const node of [...plants, ...customers]) {
    const isPlant = plants.includes(node), tall = Math.max(node.quantity * scale, 1);
    const fill = (isPlant && colourOf.get(node.code)) || "#566577";
    const mark = shape(svg, "rect", { x: isPlant ? left - 8 : right, y: node.top, width: 8, height: tall, fill });
    hinted(mark, `${node.name}: ${amount(node.quantity)}`);
    if (isPlant && node.code !== OTHERS) mark.onclick = () => pick(node.code);
    const where = { x: isPlant ? left - 13 : right + 13, y: node.top + tall / 2 + 4, "text-anchor": isPlant ? "end" : "start" };
    shape(svg, "text", where, narrow ? shortened(node.name, 10) : `${shortened(node.name, 15)} · ${amount(node.quantity)}`);
  }
  return notes;
}
