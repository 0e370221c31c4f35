import { element, unpack } from "./assets.js";
import { DateSlider, panelsByDate } from "./dates.js";
import { describe, inspectedLayers } from "./inspector.js";
import { Camera, Panel, swatchKey, switchName } from "./panel.js";

class Viewer {
  constructor(figure, assets) {
    Object.assign(this, { figure, assets, isolated: null, cursor: null, overlays: new Map(), cameras: new Map() });
    this.byDate = panelsByDate(figure);
    this.date = 0;
    this.panels = figure.panels.map((spec) => {
      if (!this.cameras.has(spec.link)) {
        this.cameras.set(spec.link, new Camera(spec));
      }
      return new Panel(this, spec, this.cameras.get(spec.link));
    });
    const grid = element("div", { class: "panels" }, ...this.panels.map((panel) => panel.root));
    grid.style.gridTemplateColumns = `repeat(${figure.columns}, minmax(0, 1fr))`;
    const hint = "Point to inspect. Click, then scroll to zoom and drag to pan.";
    this.readout = element("dl", { class: "inspector" }, element("dd", { class: "hint" }, hint));
    // Room is kept for the readout, so that the page does not jump under the pointer.
    const rows = 1 + Math.max(...[...this.cameras.keys()].map((link) => inspectedLayers(this.linked(link)).length));
    this.readout.style.minHeight = `${1.4 * rows}em`;
    const title = figure.title ? [element("h3", {}, figure.title)] : [];
    const dates = figure.dates?.map((date) => date.name);
    this.slider = dates && new DateSlider(dates, (date) => this.showDate(date));
    const head = this.slider ? [...title, this.slider.root] : title;
    this.root = element("div", { class: "viewer" }, ...head, grid, this.toolbar(), this.legend(), this.readout);
    this.root.style.maxWidth = `${Math.max(300, figure.columns * (figure.panelWidth + 10) - 10)}px`;
  }

  linked(link) {
    return this.byDate[this.date].filter((spec) => spec.link === link);
  }

  // The cameras, the switches and the inspected pixel stay as they are.
  showDate(date) {
    this.date = date;
    this.panels.forEach((panel, i) => {
      panel.show(this.byDate[date][i]);
    });
    if (this.cursor) {
      this.readout.replaceChildren(...describe(this.linked(this.cursor.link), this.assets, this.cursor));
    }
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      for (const panel of this.panels) {
        panel.draw();
      }
    });
  }

  inspect(panel, pixel, announce = false) {
    const { link } = panel.spec;
    this.cursor = { ...pixel, link };
    this.readout.setAttribute("aria-live", announce ? "polite" : "off");
    this.readout.replaceChildren(...describe(this.linked(link), this.assets, pixel));
  }

  control(tag, attributes, type, change, ...children) {
    const made = element(tag, attributes, ...children);
    made.addEventListener(type, () => {
      change(made);
      this.redraw();
    });
    return made;
  }

  toolbar() {
    const button = (text, label, move) => {
      const attributes = { type: "button", title: label, "aria-label": label };
      return this.control("button", attributes, "click", () => this.cameras.forEach(move), text);
    };
    const zoom = [
      button("+", "Zoom in", (camera) => camera.zoom(2)),
      button("−", "Zoom out", (camera) => camera.zoom(0.5)),
      button("Reset", "Reset the view", (camera) => camera.reset()),
    ];
    const layers = this.figure.panels.flatMap((spec) => spec.layers).filter((layer) => layer.overlaid);
    const named = [...new Map(layers.map((layer) => [switchName(layer), layer])).values()];
    // In a gallery, one switch serves all the panels' overlays.
    const groups = named.length > 6 ? [["overlays", named]] : named.map((layer) => [switchName(layer), [layer]]);
    const switches = groups.map(([name, members]) => this.layerSwitch(name, members));
    return element("div", { class: "toolbar" }, element("span", { class: "zoom" }, ...zoom), ...switches);
  }

  layerSwitch(name, layers) {
    const overlay = { shown: true, opacity: null };
    for (const layer of layers) {
      this.overlays.set(switchName(layer), overlay);
    }
    const toggle = this.control("input", { type: "checkbox", checked: "" }, "change", (input) => {
      overlay.shown = input.checked;
    });
    const range = { type: "range", value: Math.round(100 * layers[0].opacity), "aria-label": `Opacity of ${name}` };
    const slider = this.control("input", range, "input", (input) => {
      overlay.opacity = input.value / 100;
    });
    return element("span", { class: "layer" }, element("label", {}, toggle, name), slider);
  }

  // Each group's entries that occur in some panel, in the order of their scheme.
  legendGroups() {
    const groups = new Map();
    const used = new Set();
    for (const layer of this.byDate.flat().flatMap((spec) => spec.layers)) {
      if (!layer.legend || layer.decoration) {
        continue;
      }
      const { bytes } = this.assets[layer.asset];
      layer.legend.forEach((swatch, i) => {
        groups.set(swatch.group, (groups.get(swatch.group) ?? new Map()).set(swatchKey(swatch), swatch));
        if (bytes.includes(i) && !(swatch.background && layer.overlaid)) {
          used.add(swatchKey(swatch));
        }
      });
    }
    return [...groups].map(([name, all]) => [name, [...all.values()].filter((swatch) => used.has(swatchKey(swatch)))]);
  }

  legend() {
    const legend = element("div", { class: "legend" });
    const isolate = (swatch, pressed) => {
      this.isolated = this.isolated === swatchKey(swatch) ? null : swatchKey(swatch);
      for (const button of legend.querySelectorAll("button")) {
        button.setAttribute("aria-pressed", button === pressed && this.isolated !== null);
      }
    };
    const groups = this.legendGroups().filter(([, swatches]) => swatches.length);
    for (const [name, swatches] of groups) {
      const buttons = swatches.map((swatch) => {
        const chip = element("i", {});
        chip.style.background = swatch.color;
        const attributes = { type: "button", "aria-pressed": false, title: "Show only this class" };
        return this.control("button", attributes, "click", (button) => isolate(swatch, button), chip, swatch.name);
      });
      legend.append(element("b", {}, groups.length > 1 ? name : ""), element("div", {}, ...buttons));
    }
    return legend;
  }
}

// Hides the static picture, which is the last image before the viewer, if it has the
// expected size. A notebook may still be decoding it.
async function hidePoster(host, [width, height]) {
  for (let attempt = 0; attempt < 20; attempt++) {
    const before = [...document.images].filter(
      (image) => host.compareDocumentPosition(image) === Node.DOCUMENT_POSITION_PRECEDING,
    );
    const poster = before.pop();
    if (poster?.naturalWidth === width && poster.naturalHeight === height) {
      const output = poster.closest(".jp-OutputArea-child, .output_area");
      (output && !output.contains(host) ? output : poster).style.display = "none";
      return;
    }
    await new Promise((resume) => setTimeout(resume, 100));
  }
}

// If anything here fails, the static picture simply stays.
export async function mount(script, css, figure) {
  const waiting = [...document.querySelectorAll(".lcnb-viewer")].filter((host) => !host.shadowRoot);
  const host = script?.previousElementSibling ?? waiting.pop();
  if (!host || host.shadowRoot) {
    return;
  }
  const shadow = host.attachShadow({ mode: "open" });
  const viewer = new Viewer(figure, await Promise.all(figure.assets.map(unpack)));
  host.setAttribute("data-lm-suppress-shortcuts", "true");
  shadow.append(element("style", {}, css), viewer.root);
  await hidePoster(host, figure.poster);
}
