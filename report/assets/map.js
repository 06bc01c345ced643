// Plants, customers and routes on land outlines. Returns notes on what is left out.
function drawMap(svg, routes, width, pick) {
  const MOST_ROUTES = 2500, places = data.places, names = data.names, narrow = width < 600;
  const known = [...places.plant, ...places.customer].filter(Boolean);
  const reach = (axis) => 2 * Math.max(100, ...known.map((point) => Math.abs(point[axis])));
  const margin = narrow ? 64 : 100;
  const height = Math.round(Math.min(620, Math.max(320, ((width - margin) * reach(1)) / reach(0) + margin)));
  // The land reaches 1500 from the middle, and must fill the frame.
  const scale = Math.max(Math.min((width - margin) / reach(0), (height - margin) / reach(1)), width / 2990);
  const at = (kind, code) => places[kind][code]?.map((value, axis) => [width, height][axis] / 2 + value * scale);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  shape(svg, "path", { class: "land", d: data.land, transform: `translate(${width / 2} ${height / 2}) scale(${scale})` });

  const placed = routes.filter((route) => places.plant[route.plant] && places.customer[route.customer]);
  const crowded = placed.length > 150, thickest = (narrow ? 7 : 12) * (crowded ? 0.45 : 1);
  for (const { plant, customer, quantity } of placed.slice(0, MOST_ROUTES)) {
    const [x1, y1] = at("plant", plant), [x2, y2] = at("customer", customer);
    const bend = `${(x1 + x2) / 2 + (y2 - y1) * 0.1} ${(y1 + y2) / 2 - (x2 - x1) * 0.1}`;
    const look = { stroke: colourOf.get(plant), "stroke-width": Math.max(0.7, (thickest * quantity) / placed[0].quantity) };
    const route = shape(svg, "path", { class: "route", d: `M${x1} ${y1}Q${bend} ${x2} ${y2}`, ...look });
    hinted(route, `${names.plant[plant]} to ${names.customer[customer]}: ${amount(quantity)}`);
  }

  const labels = [], taken = [];
  const received = totals(routes, (route) => route.customer).filter(([code]) => places.customer[code]);
  for (const [customer, quantity] of received) {
    const [cx, cy] = at("customer", customer), largest = received.length > 80 || narrow ? 2.5 : 6;
    const r = 1.5 + largest * Math.sqrt(quantity / received[0][1]);
    hinted(shape(svg, "circle", { class: "customer", cx, cy, r }), `${names.customer[customer]}: ${amount(quantity)}`);
    if (labels.length < (received.length > 80 ? 8 : 40)) labels.push({ text: names.customer[customer], x: cx, y: cy, r, rank: 2 });
  }
  const sent = new Map(totals(routes, (route) => route.plant));
  names.plant.forEach((name, plant) => {
    if (!places.plant[plant]) return;
    const [x, y] = at("plant", plant), ships = sent.has(plant), r = ships ? (narrow || crowded ? 5.5 : 7.5) : 4;
    const box = { x: x - r, y: y - r, width: 2 * r, height: 2 * r };
    const mark = shape(svg, "rect", { class: ships ? "plant" : "plant idle", fill: colourOf.get(plant) ?? "none", ...box });
    hinted(mark, `${name} (${data.variants[plant] ?? "not used"}): ${amount(sent.get(plant) ?? 0)}`);
    if (ships) mark.onclick = () => pick(plant);
    if (ships || names.plant.length < 30) labels.push({ text: name, x, y, r, rank: ships ? 1 : 3 });
    if (ships) taken.push([x - r, y - r, x + r, y + r]);
  });

  // Each label takes the first free side of its place, or is left out.
  for (const { text, x, y, r, rank } of labels.sort((a, b) => a.rank - b.rank)) {
    const label = shape(svg, "text", { class: ["strong", "", "idle"][rank - 1] }, shortened(text, 24));
    const long = label.getComputedTextLength();
    const corners = [[x + r + 3, y - 7], [x - r - 3 - long, y - 7], [x - long / 2, y - r - 16], [x - long / 2, y + r + 2]];
    const free = corners.map(([left, top]) => [left, top, left + long, top + 14]).find(
      (a) => a[0] > 2 && a[2] < width - 2 && !taken.some((b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]),
    );
    if (!free) { label.remove(); continue; }
    taken.push(free);
    label.setAttribute("x", free[0]);
    label.setAttribute("y", free[1] + 11);
  }

  return [
    "Squares are plants, grey if they ship nothing here. Circles are customers. A wider line carries more.",
    placed.length < routes.length && `Routes with an end that has no coordinates are not drawn: ${routes.length - placed.length}.`,
    placed.length > MOST_ROUTES && `The largest ${MOST_ROUTES.toLocaleString("en")} routes are drawn.`,
    "Outlines: Natural Earth.",
  ];
}
