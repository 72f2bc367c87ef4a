// Two small SVG charts: the search's progress, and the costs of a sweep.

const BLUE = "var(--blue)", PALE_BLUE = "var(--pale-blue)", GREEN = "var(--green)";

/** Round ticks that cover low to high, with labels and a mapping onto from..to. */
function axis(low, high, from, to) {
  if (high - low <= 1e-9 * high) [low, high] = high > 0 ? [0.99 * high, 1.01 * high] : [0, 1];
  const rough = (high - low) / 5, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = Math.floor(low / step), last = Math.ceil(high / step);
  const digits = Math.floor(Math.log10(last * step)) - Math.floor(Math.log10(step)) + 1;
  const format = new Intl.NumberFormat("en", {
    notation: high < 1e-4 || high >= 1e15 ? "scientific" : high < 1e5 ? "standard" : "compact",
    maximumSignificantDigits: Math.max(digits, 2),
  });
  return {
    ticks: range(last - first + 1).map((index) => (first + index) * step),
    label: (value) => format.format(value),
    at: (value) => from + ((value / step - first) / (last - first)) * (to - from),
  };
}

function chart(width, height, description, keys, ...parts) {
  const frame = { class: "chart", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description };
  return el("div", {},
    el("div", { class: "keys" }, keys.map(([name, colour]) => el("span", {}, swatch(colour), name))),
    svg("svg", frame, ...parts));
}

const chartText = (x, y, anchor, text) => svg("text", { x, y, "text-anchor": anchor }, text);

/** `points` are [seconds, cost, bound]; a bound of 0 means that there was none yet. */
function progressChart({ points }) {
  const width = 600, height = 330, left = 70, bottom = height - 42;
  const bounded = points.filter((point) => point[2] > 0);
  const costs = points.map((point) => point[1]), bounds = bounded.map((point) => point[2]);
  const x = axis(0, points.at(-1)[0], left, width - 20);
  const y = axis(smallest([...costs, ...bounds]), largest(costs), bottom, 12);
  const steps = (rows, column) => rows.flatMap((row, index) =>
    [rows[index - 1] ?? row, row].map((level) => `${x.at(row[0])},${y.at(level[column])}`));
  const end = points.at(-1);
  const dot = (value, fill) =>
    svg("circle", { cx: x.at(end[0]), cy: y.at(value), r: 4, fill }, svg("title", {}, shown(value)));
  return chart(width, height, "Cost and lower bound over solving time",
    [["cost of the best plan found", BLUE], ["lower bound", GREEN]],
    y.ticks.map((tick) => svg("line", { class: "grid", x1: left, x2: width - 20, y1: y.at(tick), y2: y.at(tick) })),
    y.ticks.map((tick) => chartText(left - 8, y.at(tick) + 4, "end", y.label(tick))),
    x.ticks.map((tick) => chartText(x.at(tick), bottom + 18, "middle", x.label(tick))),
    chartText((left + width) / 2, height - 4, "middle", "seconds"),
    svg("polygon", { class: "between", points: [...steps(bounded, 1), ...steps(bounded, 2).reverse()].join(" ") }),
    svg("polyline", { class: "bound", points: steps(bounded, 2).join(" ") }),
    svg("polyline", { class: "cost", points: steps(points, 1).join(" ") }),
    end[2] > 0 ? dot(end[2], GREEN) : null,
    dot(end[1], BLUE));
}

/** `bars` are [name, buy, cost, bound]. */
function costsChart({ bars }) {
  const longestName = 56, pitch = bars.length > 20 ? 18 : 30, width = 1280;
  const names = bars.map(([name]) => (name.length > longestName ? `${name.slice(0, longestName - 1)}…` : name));
  const left = 20 + 7 * largest(names.map((name) => name.length)), bottom = bars.length * pitch + 4;
  const x = axis(0, largest(bars.map((bar) => bar[2])), left, width - 110);
  const bar = ([name, buy, cost, bound], index) => {
    const y = index * pitch + 4, height = pitch * 0.65, middle = y + height / 2 + 4;
    return svg("g", { class: "bar" },
      svg("title", {}, `${name}: cost ${shown(cost)}, lower bound ${shown(bound)}`),
      chartText(left - 10, middle, "end", names[index]),
      svg("rect", { x: left, y, height, width: x.at(cost) - left, fill: PALE_BLUE }),
      svg("rect", { x: left, y, height, width: x.at(buy) - left, fill: BLUE }),
      svg("line", { class: "bound", x1: x.at(bound), x2: x.at(bound), y1: y - 2, y2: y + height + 2 }),
      chartText(x.at(cost) + 8, middle, "start", shown(cost)));
  };
  return chart(width, bottom + 22, "Cost and lower bound of each scenario",
    [["buy", BLUE], ["rent", PALE_BLUE], ["lower bound", GREEN]],
    x.ticks.map((tick) => svg("line", { class: "grid", x1: x.at(tick), x2: x.at(tick), y1: 0, y2: bottom })),
    x.ticks.map((tick) => chartText(x.at(tick), bottom + 16, "middle", x.label(tick))),
    bars.map(bar));
}
