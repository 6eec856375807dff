// Draws the sortable tables of the report page. Names enter the page only as text, never as markup.
"use strict";

const PAGE = 200;
const names = new Intl.Collator("en", { numeric: true });
const textOf = (entry) => (Array.isArray(entry) ? entry[0] : entry);
const numberOf = (entry) => (Array.isArray(entry) ? entry[1] : parseFloat(entry));

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function build(place, { head, words, body }, filter) {
  const table = add(place, "table");
  const headings = add(add(table, "thead"), "tr");
  const rows = add(table, "tbody");
  const more = add(add(place, "p"), "button", { className: "more" });
  let shown = PAGE;

  function draw() {
    const kept = body.filter((row) => row[0].includes(filter?.value ?? ""));
    rows.replaceChildren();
    for (const row of kept.slice(0, shown)) {
      const line = add(rows, "tr");
      row.forEach((entry, column) => {
        const [textContent, , style, title] = Array.isArray(entry) ? entry : [entry];
        add(line, "td", { textContent, className: column < words ? "words" : style ?? "", title: title ?? "" });
      });
    }
    more.parentNode.hidden = kept.length <= shown;
    more.textContent = `Show more (${shown} of ${kept.length})`;
  }

  function sort(heading, column) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of headings.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    body.sort((first, second) => {
      if (column < words) return sign * names.compare(textOf(first[column]), textOf(second[column]));
      const [a, b] = [numberOf(first[column]), numberOf(second[column])];
      // Entries without a number come last in both directions.
      return isNaN(a) || isNaN(b) ? isNaN(a) - isNaN(b) : sign * (a - b);
    });
    draw();
  }

  head.forEach((textContent, column) => {
    const heading = add(headings, "th", { scope: "col", className: column < words ? "words" : "" });
    add(heading, "button", { textContent, onclick: () => sort(heading, column) });
  });
  more.onclick = () => {
    shown *= 2;
    draw();
  };
  filter?.addEventListener("input", draw);
  draw();
}

for (const [id, table] of Object.entries(JSON.parse(document.getElementById("data").textContent))) {
  build(document.getElementById(id), table, id === "files" ? document.getElementById("filter") : null);
}
