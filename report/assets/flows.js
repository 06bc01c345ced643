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

for (const key of ["product", "period", "plant", "customer"]) {
  const used = new Set(data.flows[key]);
  const options = data.names[key].map((name, code) => [code, name]).filter(([code]) => used.has(code));
  if (key !== "period") options.sort((a, b) => a[1].localeCompare(b[1], "en", { numeric: true }));
  if (options.length > 1) filters[key] = addFilter(key, key[0].toUpperCase() + key.slice(1), [["", "All"], ...options]);
}
const view = data.places && addFilter("view", "View", [["map", "Map"], ["diagram", "Diagram"]]);

function chosenRoutes() {
  const wanted = Object.entries(filters).filter(([, select]) => select.value !== "");
  const tests = wanted.map(([key, select]) => [data.flows[key], Number(select.value)]);
  const routes = new Map();
  data.quantity.forEach((quantity, n) => {
    if (!tests.every(([codes, code]) => codes[n] === code)) return;
    const plant = data.flows.plant[n], customer = data.flows.customer[n];
    const key = plant * data.names.customer.length + customer;
    if (!routes.has(key)) routes.set(key, { plant, customer, quantity: 0 });
    routes.get(key).quantity += quantity;
  });
  return [...routes.values()].sort((a, b) => b.quantity - a.quantity);
}

function pick(plant) {
  if (!filters.plant) return;
  filters.plant.value = filters.plant.value === String(plant) ? "" : plant;
  draw();
}

function draw(width = holder.clientWidth) {
  const routes = chosenRoutes(), onMap = view && view.value === "map";
  const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
  const ends = (key, noun) => count(new Set(routes.map((route) => route[key])).size, noun);
  const customers = ends("customer", data.grouped ? "customer group" : "customer");
  const total = amount(routes.reduce((sum, route) => sum + route.quantity, 0));
  const summary = routes.length
    ? `${total} from ${ends("plant", "plant")} to ${customers}, on ${count(routes.length, "route")}.`
    : "Nothing is shipped.";
  document.getElementById("flow-summary").textContent = summary;
  holder.replaceChildren();
  let notes = [];
  if (onMap || routes.length) {
    const svg = shape(holder, "svg", { class: onMap ? "map" : "diagram", role: "img", "aria-label": summary });
    notes = (onMap ? drawMap : drawDiagram)(svg, routes, width, pick);
  }
  document.getElementById("flow-notes").textContent = [...data.notes, ...notes].filter(Boolean).join(" ");
}

let drawnWidth = holder.clientWidth;
addEventListener("resize", () => { if (drawnWidth !== holder.clientWidth) draw((drawnWidth = holder.clientWidth)); });
addEventListener("beforeprint", () => draw(880));
addEventListener("afterprint", () => draw());
draw();
