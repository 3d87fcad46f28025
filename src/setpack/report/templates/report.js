"use strict";

const collator = new Intl.Collator(undefined, { numeric: true });

// Cells without a number stay at the bottom of a numeric column, whichever way it is sorted.
function compareCells(a, b, direction) {
  const [x, y] = [a.dataset.key, b.dataset.key];
  if (x !== undefined && y !== undefined) return direction * (x - y);
  if (x !== undefined || y !== undefined) return x === undefined ? 1 : -1;
  return direction * collator.compare(a.textContent, b.textContent);
}

function sortBy(header) {
  const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const body = header.closest("table").tBodies[0];
  const cells = Array.from(body.rows, (row) => row.cells[header.cellIndex]);
  cells.sort((a, b) => compareCells(a, b, direction));
  body.replaceChildren();
  for (const cell of cells) body.append(cell.parentNode);
}

// A row stays if its names and words hold every word typed, in any case and with or without accents.
function filterRows(input) {
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const words = fold(input.value).split(/\s+/).filter(Boolean);
  const rows = Array.from(document.getElementById(input.dataset.table).tBodies[0].rows);
  for (const row of rows) {
    const cells = row.querySelectorAll("td:not([data-key]), td.record");
    const text = fold(Array.from(cells, (cell) => cell.textContent).join(" "));
    row.hidden = !words.every((word) => text.includes(word));
  }
  input.nextElementSibling.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
}

for (const button of document.querySelectorAll(".sortable th button")) {
  button.addEventListener("click", () => sortBy(button.parentNode));
}
for (const input of document.querySelectorAll("input[data-table]")) {
  input.addEventListener("input", () => filterRows(input));
  filterRows(input);
}

const fitting = new ResizeObserver((entries) => {
  for (const { target } of entries) target.classList.toggle("fits", target.scrollWidth <= target.clientWidth);
});
for (const box of document.querySelectorAll(".scroll")) fitting.observe(box);
