// The Leaflet map. Links of one look share one layer, which keeps 100,000 of them quick,
// so the map finds the link under the pointer itself.

const REACH = 8; // pixels within which a click finds a link
const MOST_SVG_LINES = 3000;
const MOST_LABELS = 70;
const MOST_DOTS = 300;
const HIGHLIGHT = "#d6196b", FORMER = "#16222f", FAINT = "#8d99a6";

class NetworkMap {
  /** `onPick` is called with the rows and the row of a clicked link, or with nothing. */
  constructor(network, onPick) {
    this.network = network;
    const { links, candidates } = network;
    this.leaflet = L.map("map", {
      crs: network.crs, zoomSnap: 0.05, minZoom: network.geographic ? 0 : -3,
      maxZoom: network.geographic ? 20 : 12, attributionControl: false,
      preferCanvas: links.id.length + candidates.id.length > MOST_SVG_LINES,
    });
    ["land", "candidates", "links", "highlight", "sites"].forEach((name, order) => {
      this.leaflet.createPane(name).style.zIndex = 400 + order;
    });
    this.widest = links.id.length > 5000 ? 5 : links.id.length > 400 ? 7 : 11;
    this.rankedSites = network.sitesByTraffic();
    this.pickedSites = [];
    this.showAll(false);
    if (network.geographic) this.drawLand();
    this.candidateLayer = this.lines(candidates, range(candidates.id.length),
      { pane: "candidates", color: FAINT, weight: 0.8, opacity: 0.5 }).addTo(this.leaflet);
    this.drawLinks();
    this.highlighted = L.layerGroup().addTo(this.leaflet);
    this.siteLayer = L.layerGroup().addTo(this.leaflet);
    this.drawSites();
    this.drawLegend();
    this.addHomeButton();
    this.leaflet.on("moveend", () => this.drawSites());
    this.leaflet.on("click", (event) => onPick(...this.linkAt(event.latlng)));
    this.leaflet.on("mousemove", L.Util.throttle((event) => this.hover(event.latlng), 60));
  }

  place(site) {
    return L.latLng(this.network.sites.y[site], this.network.sites.x[site]);
  }

  showAll(animate) {
    const bounds = L.latLngBounds(this.rankedSites.map((site) => this.place(site)));
    this.leaflet.fitBounds(bounds, { padding: [30, 24], animate });
  }

  lines(rows, picked, style) {
    return L.polyline(this.network.latLngs(rows, picked), { interactive: false, ...style });
  }

  /** Linear in the flow, from a width that can still be seen, in steps of a quarter pixel. */
  width(flow) {
    const thinnest = this.widest / 9;
    return Math.round(4 * (thinnest + (this.widest - thinnest) * (flow / this.network.mostFlow || 0))) / 4;
  }

  drawLand() {
    const shapes = (flat) => flat.map((xy) => range(xy.length / 2).map((i) => L.latLng(xy[2 * i + 1], xy[2 * i])));
    const style = { pane: "land", interactive: false, smoothFactor: 0.5 };
    this.leaflet.getContainer().classList.add("geographic");
    L.polygon(shapes(this.network.land), { ...style, stroke: false, fillColor: "#fbfaf6", fillOpacity: 1 })
      .addTo(this.leaflet);
    L.polyline(shapes(this.network.borders), { ...style, color: "#e2ddd0", weight: 1 }).addTo(this.leaflet);
  }

  drawLinks() {
    const { links, kinds } = this.network;
    const looks = new Map();
    links.flow.forEach((flow, row) => {
      const weight = this.width(flow), kind = links.kind[row], look = `${kind} ${weight}`;
      if (!looks.has(look)) looks.set(look, { kind: kinds[kind], weight, rows: [] });
      looks.get(look).rows.push(row);
    });
    for (const { kind, weight, rows } of [...looks.values()].sort((a, b) => a.weight - b.weight)) {
      const dashArray = kind.dashed ? `${weight} ${2 * weight + 2}` : null;
      this.lines(links, rows, { pane: "links", color: kind.colour, weight, dashArray }).addTo(this.leaflet);
    }
  }

  /** Dots for the busiest sites in view, and names for those that have room. */
  drawSites() {
    const view = this.leaflet.getBounds(), { x, y, id } = this.network.sites;
    const inView = this.rankedSites.filter((site) => view.contains([y[site], x[site]]));
    const crowded = inView.length > MOST_DOTS, taken = [];
    this.siteLayer.clearLayers();
    for (const site of new Set([...this.pickedSites, ...inView.slice(0, MOST_DOTS)])) {
      const picked = this.pickedSites.includes(site);
      const room = taken.length < MOST_LABELS / (crowded ? 3 : 1) && this.roomForLabel(site, taken, crowded ? 14 : 1);
      if (room) {
        const style = `${room.side}: 7px; top: ${room.top}px`;
        const html = el("span", { class: picked ? "picked" : null, style }, id[site]);
        const icon = L.divIcon({ className: "site-label", iconSize: [0, 0], html });
        L.marker(this.place(site), { icon, interactive: false, keyboard: false }).addTo(this.siteLayer);
      }
      if (room || picked || !crowded) {
        L.circleMarker(this.place(site), {
          pane: "sites", interactive: false, radius: picked ? 6 : room ? 3.5 : 2.2, weight: picked ? 3 : 1.2,
          color: picked ? HIGHLIGHT : FORMER, fillColor: "#fff", fillOpacity: 1,
        }).addTo(this.siteLayer);
      }
    }
  }

  roomForLabel(site, taken, margin) {
    const { x, y } = this.leaflet.latLngToContainerPoint(this.place(site));
    const width = 6.4 * this.network.sites.id[site].length;
    const view = L.bounds([0, 0], this.leaflet.getSize());
    for (const [side, top] of [["left", -15], ["left", 1], ["right", -15], ["right", 1]]) {
      const start = side === "left" ? x + 7 : x - 7 - width;
      const box = L.bounds([start - margin, y + top - margin], [start + width + margin, y + top + 13 + margin]);
      if (view.contains(box) && !taken.some((other) => other.intersects(box))) {
        taken.push(box);
        return { side, top };
      }
    }
    return null;
  }

  drawLegend() {
    const { kinds, candidates, mostFlow } = this.network;
    const toggle = ({ target }) =>
      target.checked ? this.candidateLayer.addTo(this.leaflet) : this.candidateLayer.remove();
    const box = el("input", { type: "checkbox", id: "show-candidates", checked: "", autocomplete: "off", change: toggle });
    filled(document.getElementById("legend"), {}, [
      kinds.map((kind) => el("span", {}, swatch(kind.colour, kind.dashed), kind.name)),
      candidates.id.length ? el("label", {}, box, swatch(FAINT, false, 1), "candidates not chosen") : null,
      mostFlow ? el("span", { class: "scale" }, swatch(FAINT, false, this.widest), `a flow of ${shown(mostFlow)}`) : null,
    ]);
  }

  addHomeButton() {
    const click = (event) => {
      L.DomEvent.stop(event);
      this.showAll(true);
    };
    const label = "Show the whole network";
    this.leaflet.zoomControl.getContainer()
      .append(el("a", { href: "#", role: "button", title: label, "aria-label": label, click }, "⌂"));
  }

  /** The nearest link within reach as [rows, row], chosen ones first; or []. */
  linkAt(latLng) {
    const { crs, links, candidates } = this.network;
    const point = crs.project(latLng);
    const beside = this.leaflet.unproject(this.leaflet.project(latLng).add([REACH, 0]));
    let found = [], nearest = crs.project(beside).x - point.x;
    for (const rows of this.leaflet.hasLayer(this.candidateLayer) ? [links, candidates] : [links]) {
      rows.shapes.forEach((lines, row) => {
        for (const line of lines) {
          for (let end = 1; end < line.length; end++) {
            const distance = L.LineUtil.pointToSegmentDistance(point, line[end - 1], line[end]);
            if (distance < nearest) [found, nearest] = [[rows, row], distance];
          }
        }
      });
      nearest /= 3; // a candidate must be clearly nearer than a chosen link
    }
    return found;
  }

  hover(latLng) {
    const [rows, row] = this.linkAt(latLng), container = this.leaflet.getContainer();
    container.classList.toggle("pointing", Boolean(rows));
    container.title = rows ? `${this.network.ends(rows, row)} (${rows.id[row]})` : "";
  }

  /** Light up some links and two sites, or with no arguments nothing. */
  highlight(rows, picked = [], sites = [], former = []) {
    this.highlighted.clearLayers();
    this.leaflet.getPane("links").style.opacity = picked.length ? 0.45 : 1;
    if (rows) {
      const draw = (some, style) => this.lines(rows, some, { pane: "highlight", ...style }).addTo(this.highlighted);
      draw([...picked, ...former], { color: "#fff", weight: 9 });
      draw(picked, { color: HIGHLIGHT, weight: 5, className: "lit" });
      draw(former, { color: FORMER, weight: 2.5, dashArray: "2 6", className: "former" });
    }
    this.pickedSites = sites;
    this.drawSites();
  }

  /** Move the map only if what is lit is out of sight or too small to see. */
  reveal() {
    const bounds = L.latLngBounds(this.pickedSites.map((site) => this.place(site)));
    this.highlighted.eachLayer((layer) => bounds.extend(layer.getBounds()));
    const [low, high] = [bounds.getSouthWest(), bounds.getNorthEast()].map((corner) => this.leaflet.project(corner));
    const size = low.distanceTo(high), zoom = this.leaflet.getZoom();
    const closer = size > 0 && size < 25 ? Math.log2(80 / size) : 0;
    if (closer || !this.leaflet.getBounds().contains(bounds)) {
      this.leaflet.fitBounds(bounds, { padding: [40, 40], maxZoom: zoom + closer });
    }
  }
}
