// Small helpers. Strings only ever enter the page as text nodes, so users' names stay text.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== null) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child !== null));
  return node;
}

function el(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function swatch(colour, dashed = false, width = 4) {
  const style = `border-top: ${width}px ${dashed ? "dotted" : "solid"} ${colour}`;
  return el("span", { class: "swatch", style });
}

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const SIGNIFICANT = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });

/** A cell as text. Numbers of five digits and more lose their decimals. */
function shown(value) {
  if (typeof value !== "number") return value ?? "";
  return (Math.abs(value) >= 1e4 ? WHOLE : SIGNIFICANT).format(value);
}

const range = (count) => Array.from({ length: count }, (_, index) => index);
const largest = (numbers) => numbers.reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (numbers) => numbers.reduce((a, b) => Math.min(a, b), Infinity);

/** A test of whether a text holds every word of `query`, whatever its case and accents. */
function matcher(query) {
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const words = folded(query).split(/\s+/).filter(Boolean);
  return (text) => {
    const searched = folded(text);
    return words.every((word) => searched.includes(word));
  };
}
