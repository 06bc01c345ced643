// Sorting, searching and "show all" for every table.
for (const grid of document.querySelectorAll(".grid")) {
  const body = grid.querySelector("tbody"), rows = [...body.rows], more = grid.querySelector(".more");
  const search = document.createElement("input"), button = document.createElement("button");
  let all = false;

  const show = () => {
    if (!more) return;
    const wanted = search.value.trim().toLowerCase(), most = all ? Infinity : Number(grid.dataset.shown);
    let shown = 0;
    for (const row of rows) {
      const found = [...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
      row.hidden = !found || shown >= most;
      if (!row.hidden) shown += 1;
    }
    more.firstElementChild.textContent = `${shown.toLocaleString("en")} of ${rows.length.toLocaleString("en")} rows`;
    button.textContent = all ? "Show fewer" : "Show all";
  };
  if (more) {
    Object.assign(search, { type: "search", placeholder: "Find", ariaLabel: "Find in this table", oninput: show });
    button.onclick = () => { all = !all; show(); };
    more.append(button, search);
    show();
  }

  const headers = [...grid.querySelectorAll("th")];
  headers.forEach((header, column) => {
    if (!header.textContent || rows.length < 2) return;
    const key = (row) => Number(row.cells[column].dataset.order ?? -Infinity);
    const words = (row) => row.cells[column].textContent;
    const compare = (a, b) => key(a) - key(b) || words(a).localeCompare(words(b), "en", { numeric: true });
    header.tabIndex = 0;
    header.onkeydown = (event) => { if (event.key === "Enter") header.click(); };
    header.onclick = () => {
      const up = header.ariaSort ? header.ariaSort === "descending" : header.classList.contains("text");
      for (const other of headers) other.ariaSort = null;
      header.ariaSort = up ? "ascending" : "descending";
      body.append(...rows.sort((a, b) => (up ? compare(a, b) : compare(b, a))));
      show();
    };
  });
}

document.getElementById("capacity-product")?.addEventListener("change", ({ target }) => {
  document.querySelectorAll(".capacity").forEach((table, n) => { table.hidden = n !== Number(target.value); });
});
