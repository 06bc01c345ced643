// Plants, customers, and routes or territories, on land outlines. Returns notes on what is left out.
function drawMap(svg, routes, width, pick, asTerritories) {
  const MOST_ROUTES = 2500, { places } = data, narrow = width < 600;
  const reach = (axis) => 2 * Math.max(100, ...places.filter(Boolean).map((point) => Math.abs(point[axis])));
  const margin = narrow ? 64 : 100;
  const height = Math.round(Math.min(620, Math.max(320, ((width - margin) * reach(1)) / reach(0) + margin)));
  // The land reaches 1500 from the middle, and must fill the frame.
  const scale = Math.max(Math.min((width - margin) / reach(0), (height - margin) / reach(1)), width / 2990);
  const at = (place) => places[place].map((value, axis) => [width, height][axis] / 2 + value * scale);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  const land = { d: data.land, transform: `translate(${width / 2} ${height / 2}) scale(${scale})` };
  shape(svg, "path", { class: "land", ...land });

  const placed = routes.filter((route) => places[route.plant] && places[route.to]), main = mainPlants(routes);
  const shipments = routes.filter((route) => !isTransfer(route));
  const received = totals(shipments, (route) => route.to).filter(([customer]) => places[customer]);
  if (asTerritories) drawTerritories(svg, land, received.map(([customer]) => [...at(customer), main.get(customer)]), Math.min(width, height));
  const drawn = placed.filter((route) => !(asTerritories && isTransfer(route))).slice(0, MOST_ROUTES);
  const crowded = drawn.length > 150, thickest = asTerritories ? 0 : (narrow ? 7 : 12) * (crowded ? 0.45 : 1);
  for (const route of drawn) drawRoute(svg, route, at, Math.max(0.7, (thickest * route.quantity) / drawn[0].quantity));

  const labels = [], taken = [];
  for (const [customer, quantity] of received) {
    const [cx, cy] = at(customer), largest = received.length > 80 || narrow ? 2.5 : 6;
    const r = 1.5 + largest * Math.sqrt(quantity / received[0][1]);
    const mark = shape(svg, "circle", { class: "customer", cx, cy, r, fill: asTerritories ? colourOf.get(main.get(customer)) : "#fff" });
    hinted(mark, `${placeNames[customer]}: ${amount(quantity)}, most from ${placeNames[main.get(customer)]}`);
    if (labels.length < (received.length > 80 ? 8 : 40)) labels.push({ text: placeNames[customer], x: cx, y: cy, r, rank: 2 });
  }
  const sent = new Map(totals(routes, (route) => route.plant));
  data.names.plant.forEach((name, plant) => {
    if (!places[plant]) return;
    const [x, y] = at(plant), works = sent.has(plant) || main.has(plant), r = works ? (narrow || crowded ? 5.5 : 7.5) : 4;
    const box = { x: x - r, y: y - r, width: 2 * r, height: 2 * r, transform: `rotate(${data.depots[plant] ? 45 : 0} ${x} ${y})` };
    const mark = shape(svg, "rect", { class: works ? "plant" : "plant idle", fill: colourOf.get(plant) ?? "#8996a5", ...box });
    hinted(mark, `${name} (${data.variants[plant] ?? "not used"}): ${amount(sent.get(plant) ?? 0)}`);
    if (works) mark.onclick = () => pick(plant);
    if (works || PLANTS < 30) labels.push({ text: name, x, y, r: r + 2 * data.depots[plant], rank: works ? 1 : 3 });
    if (works) taken.push([x - r, y - r, x + r, y + r]);
  });
  drawLabels(svg, labels, taken, width);

  return [
    `Squares are plants, grey if they ship nothing here.${data.depots.includes(true) ? " Diamonds are depots." : ""} Circles are customers.`,
    asTerritories ? "The land nearest to a customer has the colour of the plant that ships it the most." : "A wider line carries more.",
    drawn.some(isTransfer) && "Lines with an arrow go between plants.",
    placed.length < routes.length && `Routes with an end that has no coordinates are not drawn: ${routes.length - placed.length}.`,
    drawn.length === MOST_ROUTES && `The largest ${MOST_ROUTES.toLocaleString("en")} routes are drawn.`,
    "Outlines: Natural Earth.",
  ];
}

function drawRoute(svg, route, at, thickness) {
  const [x1, y1] = at(route.plant), [x2, y2] = at(route.to), colour = colourOf.get(route.plant);
  const bend = (share) => `${(x1 + x2) / 2 + (y2 - y1) * share} ${(y1 + y2) / 2 - (x2 - x1) * share}`;
  const path = { d: `M${x1} ${y1}Q${bend(0.1)} ${x2} ${y2}`, stroke: colour, "stroke-width": thickness };
  const line = shape(svg, "path", { class: isTransfer(route) ? "route transfer" : "route", ...path });
  hinted(line, `${placeNames[route.plant]} to ${placeNames[route.to]}: ${amount(route.quantity)}`);
  if (!isTransfer(route)) return;
  // The middle of the curve is half way to its control point, and there it runs parallel to the straight line.
  const size = 4 + thickness * 0.7, turn = `translate(${bend(0.05)}) rotate(${(Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI})`;
  shape(svg, "path", { class: "arrow", d: `M${size} 0L${-size} ${size}V${-size}z`, fill: colour, transform: turn });
}

// Each label takes the first free side of its place, or is left out. A name is written once in one place.
function drawLabels(svg, labels, taken, width) {
  const written = [];
  for (const { text, x, y, r, rank } of labels.sort((a, b) => a.rank - b.rank)) {
    if (written.some((other) => other.text === text && Math.hypot(other.x - x, other.y - y) < 20)) continue;
    const label = shape(svg, "text", { class: ["strong", "", "idle"][rank - 1] }, shortened(text, 24));
    const long = label.getComputedTextLength();
    const corners = [[x + r + 3, y - 7], [x - r - 3 - long, y - 7], [x - long / 2, y - r - 16], [x - long / 2, y + r + 2]];
    const free = corners.map(([left, top]) => [left, top, left + long, top + 14]).find(
      (a) => a[0] > 2 && a[2] < width - 2 && !taken.some((b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]),
    );
    if (!free) { label.remove(); continue; }
    taken.push(free);
    written.push({ text, x, y });
    label.setAttribute("x", free[0]);
    label.setAttribute("y", free[1] + 11);
  }
}
