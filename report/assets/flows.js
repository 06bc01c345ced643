// The filters, and the drawing that follows them.
const holder = document.getElementById("flow-drawing"), filters = {};

function addFilter(key, label, options) {
  const field = document.createElement("label"), select = document.createElement("select");
  for (const [value, text] of options) select.add(new Option(text, value));
  Object.assign(select, { id: `flow-${key}`, onchange: () => draw() });
  field.append(label, select);
  document.getElementById("flow-filters").append(field);
  return select;
}

function optionsFor(key) {
  const isPlace = key === "plant" || key === "customer";
  const used = new Set(isPlace ? [...data.flows.plant, ...data.flows.to] : data.flows[key]);
  const options = data.names[key].map((name, code) => [code + (key === "customer" ? PLANTS : 0), name]);
  if (key !== "period") options.sort((a, b) => a[1].localeCompare(b[1], "en", { numeric: true }));
  return options.filter(([code]) => used.has(code)).map(([code, name]) => [code, key === "mode" && name === "all" ? "No mode" : name]);
}

for (const key of ["product", "period", "future", "mode", "plant", "customer"]) {
  const options = optionsFor(key), every = ["", key === "future" ? "Expected" : "All"];
  if (options.length > 1) filters[key] = addFilter(key, key[0].toUpperCase() + key.slice(1), [every, ...options]);
}
const view = data.places && addFilter("view", "View", [["map", "Map"], ["territories", "Territories"], ["diagram", "Diagram"]]);
if (view && data.single) view.value = "territories";

function chosenRoutes() {
  const { flows } = data, routes = new Map();
  const wanted = Object.entries(filters).filter(([, select]) => select.value !== "").map(([key, { value }]) => [key, Number(value)]);
  const fits = (key, code, n) => (key !== "customer" && flows[key][n] === code) || (["plant", "customer"].includes(key) && flows.to[n] === code);
  const isExpected = flows.future && !wanted.some(([key]) => key === "future");
  data.quantity.forEach((quantity, n) => {
    if (!wanted.every(([key, code]) => fits(key, code, n))) return;
    const plant = flows.plant[n], to = flows.to[n], key = plant * placeNames.length + to;
    if (!routes.has(key)) routes.set(key, { plant, to, quantity: 0 });
    routes.get(key).quantity += isExpected ? quantity * data.probability[flows.future[n]] : quantity;
  });
  return [...routes.values()].sort((a, b) => b.quantity - a.quantity);
}

function pick(plant) {
  if (!filters.plant) return;
  filters.plant.value = filters.plant.value === String(plant) ? "" : plant;
  draw();
}

function summaryOf(routes) {
  const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
  const shipments = routes.filter((route) => !isTransfer(route)), transfers = routes.filter(isTransfer);
  const ends = (key, noun) => count(new Set(shipments.map((route) => route[key])).size, noun);
  const customers = ends("to", data.grouped ? "customer group" : "customer");
  return [
    shipments.length && `${amount(sum(shipments))} from ${ends("plant", "plant")} to ${customers}, on ${count(shipments.length, "route")}.`,
    transfers.length && `${amount(sum(transfers))} between plants, on ${count(transfers.length, "route")}.`,
  ].filter(Boolean).join(" ") || "Nothing is shipped.";
}

function draw(width = holder.clientWidth) {
  const routes = chosenRoutes(), onMap = view && view.value !== "diagram", summary = summaryOf(routes);
  document.getElementById("flow-summary").textContent = summary;
  holder.replaceChildren();
  let notes = [];
  if (onMap || routes.length) {
    const svg = shape(holder, "svg", { class: onMap ? "map" : "diagram", role: "img", "aria-label": summary });
    notes = onMap ? drawMap(svg, routes, width, pick, view.value === "territories") : drawDiagram(svg, routes, width, pick);
  }
  document.getElementById("flow-notes").textContent = [...data.notes, ...notes].filter(Boolean).join(" ");
}

let drawnWidth = holder.clientWidth;
addEventListener("resize", () => { if (drawnWidth !== holder.clientWidth) draw((drawnWidth = holder.clientWidth)); });
addEventListener("beforeprint", () => draw(880));
addEventListener("afterprint", () => draw());
draw();
