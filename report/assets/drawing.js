// What the map and the flow diagram share. Users' names only ever become text nodes.
const data = JSON.parse(document.getElementById("flow-data").textContent);
const COLOURS = ["#0d7d85", "#d9822b", "#3b5ba9", "#bb3e35", "#5c9437", "#8a4f9e", "#8c6239", "#d1609a", "#2a9fd1", "#a39a1c"];

// Places are numbered with the plants first, and then the customers.
const PLANTS = data.names.plant.length, placeNames = [...data.names.plant, ...data.names.customer];
const isTransfer = (route) => route.to < PLANTS;
const sum = (routes) => routes.reduce((whole, route) => whole + route.quantity, 0);

function shape(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  parent.append(element);
  return element;
}

function hinted(element, hint) {
  shape(element, "title", {}, hint);
  return element;
}

function amount(quantity) {
  const digits = quantity < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 };
  return `${quantity.toLocaleString("en", digits)} ${data.unit}`;
}

// The end stays, since names often differ only there.
function shortened(name, most) {
  const letters = [...name];
  return letters.length > most ? [...letters.slice(0, Math.max(most - 4, 1)), "…", ...letters.slice(-3)].join("") : name;
}

// Pairs of a key and its total quantity, the largest first.
function totals(routes, keyOf) {
  const sums = new Map();
  for (const route of routes) sums.set(keyOf(route), (sums.get(keyOf(route)) ?? 0) + route.quantity);
  return [...sums].sort((a, b) => b[1] - a[1]);
}

// For each place, the plant that sends it the most. Routes come largest first.
function mainPlants(routes) {
  return new Map([...routes].reverse().map((route) => [route.to, route.plant]));
}

// A plant keeps its colour whatever the filters say. Once all are taken, it shares the one that is used farthest away.
const colourOf = new Map();
for (const [plant] of totals(data.quantity.map((quantity, n) => ({ quantity, n })), ({ n }) => data.flows.plant[n])) {
  let colour = COLOURS[colourOf.size % COLOURS.length];
  const here = data.places?.[plant];
  if (here && colourOf.size >= COLOURS.length) {
    const nearest = new Map();
    for (const [other, taken] of colourOf) {
      const [x, y] = data.places[other] ?? [Infinity, 0];
      nearest.set(taken, Math.min(nearest.get(taken) ?? Infinity, Math.hypot(x - here[0], y - here[1])));
    }
    [[colour]] = [...nearest].sort((a, b) => b[1] - a[1]);
  }
  colourOf.set(plant, colour);
}
