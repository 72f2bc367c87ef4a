// A table that sorts, filters and pages, so that only a few rows are ever in the page.

const ROWS_A_PAGE = 10;
const NAME_ORDER = new Intl.Collator("en", { numeric: true });
const PERCENTAGE = /^[+-]?[\d,.]+%$/;

function sortKey(value) {
  return typeof value === "string" && PERCENTAGE.test(value)
    ? parseFloat(value.replaceAll(",", ""))
    : value;
}

/** `columns` are {name, values}. `onPick`, if given, is called with a clicked row's number. */
function sortableTable(columns, onPick) {
  const all = range(columns[0]?.values.length ?? 0);
  if (!all.length) return el("p", {}, "None.");
  const numeric = columns.map(({ values }) =>
    values.every((value) => value === null || typeof sortKey(value) === "number"));
  const alignment = (column) => (numeric[column] ? "number" : null);
  let matching = all, first = 0;

  const headings = columns.map(({ name }, column) =>
    el("th", { class: alignment(column), scope: "col", click: () => sortBy(column) },
      el("button", {}, name)));
  const body = el("tbody");
  const position = el("span");
  const filter = el("input", { type: "search", placeholder: "Filter", "aria-label": "Filter", input: refilter });
  const previous = el("button", { click: () => showFrom(first - ROWS_A_PAGE) }, "Previous");
  const next = el("button", { click: () => showFrom(first + ROWS_A_PAGE) }, "Next");

  function sortBy(column) {
    const was = headings[column].getAttribute("aria-sort");
    const descending = was ? was === "ascending" : numeric[column];
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[column].setAttribute("aria-sort", descending ? "descending" : "ascending");
    const keys = columns[column].values.map(numeric[column] ? sortKey : shown);
    const order = numeric[column] ? (a, b) => a - b : NAME_ORDER.compare;
    const blank = (row) => keys[row] === null || keys[row] === "";
    all.sort((a, b) => blank(a) - blank(b) || (descending ? -1 : 1) * order(keys[a], keys[b]));
    refilter();
  }

  function refilter() {
    const matches = matcher(filter.value);
    const words = columns.filter((_, column) => !numeric[column]);
    const textOf = (row) => words.map(({ values }) => values[row]).join(" ");
    matching = filter.value ? all.filter((row) => matches(textOf(row))) : all;
    showFrom(0);
  }

  function line(row) {
    const pick = () => onPick(row);
    const picking = { tabindex: 0, click: pick, keydown: (event) => event.key === "Enter" && pick() };
    return el("tr", onPick ? picking : {},
      columns.map(({ values }, column) => el("td", { class: alignment(column) }, shown(values[row]))));
  }

  function showFrom(start) {
    first = start;
    const rows = matching.slice(first, first + ROWS_A_PAGE);
    body.replaceChildren(...rows.map(line));
    position.textContent = rows.length
      ? `${shown(first + 1)}–${shown(first + rows.length)} of ${shown(matching.length)}`
      : "Nothing matches";
    previous.disabled = first === 0;
    next.disabled = first + ROWS_A_PAGE >= matching.length;
  }

  showFrom(0);
  return el("div", {},
    el("div", { class: "scrolls" }, el("table", {}, el("thead", {}, el("tr", {}, headings)), body)),
    all.length > ROWS_A_PAGE ? el("div", { class: "pager" }, filter, position, previous, next) : null);
}
