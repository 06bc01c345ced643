// The land that is nearer to a customer than to any other, in its plant's colour. Points are [x, y, plant].
function drawTerritories(svg, land, points, size) {
  const CORNERS = 24, radius = Math.max(18, (0.6 * size) / Math.sqrt(points.length + 20)), outlines = new Map();
  for (const [x, y, plant] of points) {
    let cell = Array.from({ length: CORNERS }, (_, n) => (2 * Math.PI * n) / CORNERS).map((turn) => [radius * Math.cos(turn), radius * Math.sin(turn)]);
    for (const [otherX, otherY] of points) {
      const apart = Math.hypot(otherX - x, otherY - y);
      if (apart > 0 && apart < 2 * radius) cell = nearerPart(cell, otherX - x, otherY - y);
    }
    const outline = cell.map(([dx, dy]) => `${(x + dx).toFixed(2)} ${(y + dy).toFixed(2)}`).join("L");
    outlines.set(plant, `${outlines.get(plant) ?? ""}M${outline}z`);
  }
  if (land.d) shape(shape(svg, "clipPath", { id: "on-land" }), "path", land);
  const layer = shape(svg, "g", land.d ? { "clip-path": "url(#on-land)" } : {});
  for (const [plant, d] of outlines) hinted(shape(layer, "path", { class: "territory", d, fill: colourOf.get(plant) }), placeNames[plant]);
}

// The part of a polygon around (0, 0) that is nearer to that point than to (x, y).
function nearerPart(polygon, x, y) {
  const beyond = ([px, py]) => px * x + py * y - (x * x + y * y) / 2;
  return polygon.flatMap((corner, n) => {
    const next = polygon[(n + 1) % polygon.length], here = beyond(corner), there = beyond(next);
    const crossing = corner.map((value, axis) => value + ((next[axis] - value) * here) / (here - there));
    return [...(here <= 0 ? [corner] : []), ...(here * there < 0 ? [crossing] : [])];
  });
}
