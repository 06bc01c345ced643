// Plants on the left, customers on the right, and a ribbon for each route. Returns notes on what is merged.
function drawDiagram(svg, routes, width, pick) {
  const MOST = 30, OTHERS = -1, GAP = 6, LINE = 11, narrow = width < 600, inset = narrow ? 108 : 240;
  const whole = routes.reduce((sum, route) => sum + route.quantity, 0), notes = ["A wider ribbon carries more."];

  // Too many to name are put into groups, each named after its largest member.
  const nodesOf = (kind, groupOf) => {
    const ranked = totals(routes, (route) => route[kind]), groups = new Map();
    ranked.forEach(([code, quantity], rank) => {
      const key = ranked.length > MOST + 1 ? groupOf(code, rank) : rank;
      if (!groups.has(key)) groups.set(key, { members: [], quantity: 0 });
      groups.get(key).members.push(code);
      groups.get(key).quantity += quantity;
    });
    return [...groups.values()].map(({ members, quantity }) => ({
      members, quantity, name: data.names[kind][members[0]], code: members.length > 1 ? OTHERS : members[0],
      more: members.length > 1 ? ` +${(members.length - 1).toLocaleString("en")}` : "",
    }));
  };
  const rankIn = (nodes) => {
    const ranks = new Map(nodes.flatMap((node, rank) => node.members.map((code) => [code, rank])));
    return (code) => ranks.get(code);
  };
  const bySize = (code, rank) => Math.min(rank, MOST), plants = nodesOf("plant", bySize), plantRank = rankIn(plants);
  const mainPlant = new Map([...routes].reverse().map((route) => [route.customer, plantRank(route.plant)]));
  const customers = nodesOf("customer", plants.length > 4 ? (code) => mainPlant.get(code) : bySize);
  if ([...plants, ...customers].some((node) => node.more)) {
    const how = plants.length > 4 ? "the smallest plants, or customers with the same main plant" : "the smallest customers";
    notes.push(`A name with + stands for a group: ${how}. Choose a plant or a customer to see more.`);
  }

  // A customer sits opposite its main plant, so that few ribbons cross.
  const sizeRank = rankIn(customers), main = (node) => mainPlant.get(node.members[0]);
  for (const customer of customers) customer.pull = 0;
  for (const route of routes) {
    const customer = customers[sizeRank(route.customer)];
    customer.pull += (plantRank(route.plant) * route.quantity) / customer.quantity;
  }
  const customerRank = rankIn(customers.sort((a, b) => main(a) - main(b) || a.pull - b.pull));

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
    hinted(ribbon, `${from.name}${from.more} to ${to.name}${to.more}: ${amount(quantity)}`);
    from.next += thick;
    to.next += thick;
  }
  for (const node of [...plants, ...customers]) {
    const isPlant = plants.includes(node), tall = Math.max(node.quantity * scale, 1);
    const fill = (isPlant && colourOf.get(node.code)) || "#566577";
    const mark = shape(svg, "rect", { x: isPlant ? left - 8 : right, y: node.top, width: 8, height: tall, fill });
    hinted(mark, `${node.name}${node.more}: ${amount(node.quantity)}`);
    if (isPlant && node.code !== OTHERS) mark.onclick = () => pick(node.code);
    const where = { x: isPlant ? left - 13 : right + 13, y: node.top + tall / 2 + 4, "text-anchor": isPlant ? "end" : "start" };
    shape(svg, "text", where, narrow ? shortened(node.name, 14 - node.more.length) + node.more : `${shortened(node.name, 16)}${node.more} · ${amount(node.quantity)}`);
  }
  return notes;
}
