import { clamp, element } from "./assets.js";

// Returns the panels of each date. A date lists only what may differ from the first; see Figure.Dated.
export function panelsByDate(figure) {
  const layerAt = (first, own) => ({ ...first, ...own, probe: first.probe && { ...first.probe, ...own.probe } });
  const panelAt = (first, own) => ({
    ...first,
    title: own.title,
    layers: own.layers.map((layer, i) => layerAt(first.layers[i], layer)),
  });
  return figure.dates?.map(({ panels }) => panels.map((own, i) => panelAt(figure.panels[i], own))) ?? [figure.panels];
}

// A DateSlider calls show with the position of the date that is chosen.
export class DateSlider {
  constructor(dates, show) {
    Object.assign(this, { dates, show });
    this.input = element("input", { type: "range", min: 0, max: dates.length - 1, value: 0, "aria-label": "Date" });
    this.input.addEventListener("input", () => this.step(0));
    // JupyterLab would take the focus, and then the keys.
    for (const type of ["mousedown", "keydown"]) {
      this.input.addEventListener(type, (event) => event.stopPropagation());
    }
    const button = (text, label, by) => {
      const made = element("button", { type: "button", title: label, "aria-label": label }, text);
      made.addEventListener("click", () => this.step(by));
      return made;
    };
    this.label = element("output", {});
    // The label keeps its width, so that the slider holds still under the pointer.
    this.label.style.width = `${Math.max(...dates.map((date) => date.length)) + 2 * String(dates.length).length + 5}ch`;
    const track = element("span", {}, button("‹", "Previous date", -1), this.input, button("›", "Next date", 1));
    this.root = element("div", { class: "dates" }, this.label, track);
    this.describe(0);
  }

  describe(at) {
    this.input.setAttribute("aria-valuetext", this.dates[at]);
    const position = element("small", {}, ` ${at + 1} of ${this.dates.length}`);
    this.label.replaceChildren(element("b", {}, this.dates[at]), position);
  }

  step(by) {
    const at = clamp(this.input.valueAsNumber + by, 0, this.dates.length - 1);
    this.input.value = at;
    this.describe(at);
    this.show(at);
  }
}
