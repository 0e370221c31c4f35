import { clamp, element, NO_DATA } from "./assets.js";

export function swatchKey(swatch) {
  return JSON.stringify([swatch.group, swatch.name, swatch.color]);
}

export function switchName(layer) {
  return layer.switch ?? layer.name;
}

// A Camera looks at a square part of the unit square. Linked panels share one.
export class Camera {
  constructor(spec) {
    this.deepest = Math.min(1, 12 / Math.max(spec.window[2], spec.window[3]));
    this.reset();
  }

  reset() {
    Object.assign(this, { x: 0, y: 0, span: 1 });
  }

  pan(dx, dy) {
    this.x = clamp(this.x + dx * this.span, 0, 1 - this.span);
    this.y = clamp(this.y + dy * this.span, 0, 1 - this.span);
  }

  // Keeps still whatever lies at (u, v) of the screen.
  zoom(factor, u = 0.5, v = 0.5) {
    const span = clamp(this.span / factor, this.deepest, 1);
    const shift = (this.span - span) / span;
    this.span = span;
    this.pan(u * shift, v * shift);
  }
}

export class Panel {
  constructor(viewer, spec, camera) {
    Object.assign(this, { viewer, spec, camera, split: 0.5, pointers: new Map() });
    this.canvas = element("canvas", {});
    this.scale = element("div", { class: "scale" });
    this.marker = element("div", { class: "marker", hidden: "" });
    const attributes = { class: "stage", tabindex: 0, role: "application" };
    this.stage = element("div", attributes, this.canvas, this.marker, this.scale);
    this.stage.style.aspectRatio = `1 / ${clamp(spec.aspect, 0.01, 4)}`;
    this.caption = element("figcaption", {});
    this.bars = element("div", {});
    this.root = element("figure", {}, this.caption, this.stage, this.bars);
    this.show(spec);
    this.listen();
    if (spec.divide) {
      this.addDivider();
    }
    new ResizeObserver(() => viewer.redraw()).observe(this.stage);
  }

  show(spec) {
    const help = "Arrow keys move the inspector, Shift and arrows pan, plus and minus zoom, 0 resets.";
    const dateHelp = this.viewer.figure.dates ? " Page Up and Page Down change the date." : "";
    this.spec = spec;
    this.stage.setAttribute("aria-label", `${spec.title}. ${help}${dateHelp}`);
    this.caption.textContent = spec.title;
    this.bars.replaceChildren(...spec.layers.filter((layer) => layer.bar).map((layer) => colorBar(layer.bar)));
  }

  // The event's place on the screen, from 0 to 1 each way.
  place(event) {
    const box = this.stage.getBoundingClientRect();
    return { u: (event.clientX - box.left) / box.width, v: (event.clientY - box.top) / box.height };
  }

  pixelAt({ u, v }) {
    const [, , width, height] = this.spec.window;
    const { x, y, span } = this.camera;
    return {
      x: clamp(Math.floor((x + u * span) * width), 0, width - 1),
      y: clamp(Math.floor((y + v * span) * height), 0, height - 1),
    };
  }

  listen() {
    const on = (type, handle) =>
      this.stage.addEventListener(
        type,
        (event) => {
          handle(event);
          this.viewer.redraw();
        },
        { passive: false },
      );
    on("pointerdown", (event) => {
      this.stage.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, this.place(event));
      this.viewer.inspect(this, this.pixelAt(this.place(event)));
    });
    on("pointermove", (event) => this.move(event));
    on("pointerup", (event) => this.pointers.delete(event.pointerId));
    on("pointercancel", (event) => this.pointers.delete(event.pointerId));
    on("dblclick", (event) => this.zoomAt(event, event.shiftKey ? 0.5 : 2));
    on("keydown", (event) => this.press(event));
    on("wheel", (event) => {
      // Until it is clicked, a figure lets the notebook scroll past it.
      if (event.ctrlKey || this.stage.matches(":focus-within")) {
        event.preventDefault();
        this.zoomAt(event, 2 ** clamp(-event.deltaY / (event.deltaMode ? 8 : 240), -1, 1));
      }
    });
    // JupyterLab would move the focus to the cell.
    on("mousedown", (event) => {
      event.stopPropagation();
      this.stage.focus({ preventScroll: true });
    });
  }

  zoomAt(event, factor) {
    const { u, v } = this.place(event);
    this.camera.zoom(factor, u, v);
  }

  move(event) {
    const now = this.place(event);
    const before = this.pointers.get(event.pointerId);
    if (!before) {
      this.viewer.inspect(this, this.pixelAt(now));
      return;
    }
    this.pointers.set(event.pointerId, now);
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (!other) {
      this.camera.pan(before.u - now.u, before.v - now.v);
      return;
    }
    const apart = (point) => Math.max(0.01, Math.hypot(point.u - other.u, point.v - other.v));
    this.camera.zoom(apart(now) / apart(before), other.u, other.v);
  }

  press(event) {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[event.key];
    const later = this.viewer.slider && { PageUp: 1, PageDown: -1 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || (!step && !later && factor === undefined)) {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
    if (later) {
      this.viewer.slider.step(later);
    } else if (factor === 0) {
      this.camera.reset();
    } else if (factor) {
      const at = this.markerPlace() ?? {};
      this.camera.zoom(factor, at.u, at.v);
    } else if (event.shiftKey) {
      this.camera.pan(step[0] / 5, step[1] / 5);
    } else {
      this.stepInspector(step);
    }
  }

  stepInspector([dx, dy]) {
    const [, , width, height] = this.spec.window;
    const from = this.markerPlace() ? this.viewer.cursor : this.pixelAt({ u: 0.5, v: 0.5 });
    const stride = Math.max(1, Math.floor((this.camera.span * width) / 50));
    const to = { x: clamp(from.x + dx * stride, 0, width - 1), y: clamp(from.y + dy * stride, 0, height - 1) };
    this.viewer.inspect(this, to, true);
    if (!this.markerPlace()) {
      this.camera.pan(dx / 5, dy / 5);
    }
  }

  // Where the inspected pixel is on this panel's screen, if it is in sight.
  markerPlace() {
    const { cursor } = this.viewer;
    if (cursor?.link !== this.spec.link) {
      return null;
    }
    const u = ((cursor.x + 0.5) / this.spec.window[2] - this.camera.x) / this.camera.span;
    const v = ((cursor.y + 0.5) / this.spec.window[3] - this.camera.y) / this.camera.span;
    return u >= 0 && u <= 1 && v >= 0 && v <= 1 ? { u, v } : null;
  }

  addDivider() {
    this.divider = element("div", { class: "divider", role: "slider", tabindex: 0, "aria-label": "Swipe" });
    const slide = (event, split) => {
      event.stopPropagation();
      event.preventDefault();
      this.split = clamp(split, 0, 1);
      this.viewer.redraw();
    };
    this.divider.addEventListener("pointerdown", (event) => {
      this.divider.setPointerCapture(event.pointerId);
      this.divider.focus({ preventScroll: true });
      slide(event, this.split);
    });
    this.divider.addEventListener("pointermove", (event) => {
      if (this.divider.hasPointerCapture(event.pointerId)) {
        slide(event, this.place(event).u);
      }
    });
    this.divider.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -0.05, ArrowRight: 0.05, Home: -1, End: 1 }[event.key];
      if (step) {
        slide(event, this.split + step);
      }
    });
    this.stage.append(this.divider);
  }

  draw() {
    const width = Math.round(this.stage.clientWidth * devicePixelRatio);
    const height = Math.round(this.stage.clientHeight * devicePixelRatio);
    if (!width || !height) {
      return;
    }
    const { overlays, isolated, date } = this.viewer;
    const state = JSON.stringify([width, height, this.camera, this.split, [...overlays], isolated, date]);
    if (state !== this.drawn) {
      this.drawn = state;
      Object.assign(this.canvas, { width, height });
      this.spec.layers.forEach((layer, i) => {
        this.drawLayer(layer, i);
      });
    }
    this.drawFurniture();
  }

  drawLayer(layer, position) {
    const { width, height } = this.canvas;
    const context = this.canvas.getContext("2d");
    const overlay = layer.overlaid ? this.viewer.overlays.get(switchName(layer)) : { shown: true };
    if (!overlay.shown) {
      return;
    }
    context.save();
    if (this.spec.divide) {
      const cut = Math.round(this.split * width);
      context.beginPath();
      context.rect(...(position < this.spec.divide ? [0, 0, cut, height] : [cut, 0, width - cut, height]));
      context.clip();
    }
    context.globalAlpha = overlay.opacity ?? layer.opacity;
    const asset = this.viewer.assets[layer.asset];
    if (layer.legend) {
      context.drawImage(this.paintClasses(layer, asset), 0, 0);
    } else {
      const { x, y, span } = this.camera;
      // Close up, whole pixels of the file are shown as squares.
      context.imageSmoothingEnabled = asset.width < this.spec.window[2] || width < 3 * span * asset.width;
      context.imageSmoothingQuality = "high";
      context.drawImage(asset.picture, (-x / span) * width, (-y / span) * height, width / span, height / span);
    }
    context.restore();
  }

  // Looks up each screen pixel's class, so that no two classes are ever blended.
  paintClasses(layer, asset) {
    const { width, height } = this.canvas;
    const { x, y, span } = this.camera;
    const lookUp = (count, start, size) =>
      Int32Array.from({ length: count }, (_, i) => Math.min(size - 1, (start + ((i + 0.5) / count) * span) * size));
    const columns = lookUp(width, x, asset.width);
    const rows = lookUp(height, y, asset.height).map((row) => row * asset.width);
    const colors = this.classColors(layer);
    const image = new ImageData(width, height);
    const out = new Uint32Array(image.data.buffer);
    const reach = Math.round(devicePixelRatio) || 1;
    const at = (i, j) => asset.bytes[rows[clamp(j, 0, height - 1)] + columns[clamp(i, 0, width - 1)]];
    const inside = (i, j, own) =>
      at(i - reach, j) === own && at(i + reach, j) === own && at(i, j - reach) === own && at(i, j + reach) === own;
    for (let j = 0; j < height; j++) {
      for (let i = 0; i < width; i++) {
        const entry = asset.bytes[rows[j] + columns[i]];
        if (!layer.outline || !inside(i, j, entry)) {
          out[j * width + i] = colors[entry];
        }
      }
    }
    this.scratch ??= element("canvas", {});
    Object.assign(this.scratch, { width, height }).getContext("2d").putImageData(image, 0, 0);
    return this.scratch;
  }

  classColors(layer) {
    const { isolated } = this.viewer;
    const isolating = isolated && layer.legend.some((swatch) => swatchKey(swatch) === isolated);
    const colors = new Uint8Array(4 * (NO_DATA + 1));
    layer.legend.forEach((swatch, i) => {
      const rgb = [1, 3, 5].map((start) => Number.parseInt(swatch.color.slice(start, start + 2), 16));
      if (swatch.background && layer.overlaid) {
        return;
      }
      if (!isolating || swatchKey(swatch) === isolated) {
        colors.set([...rgb, 255], 4 * i);
      } else if (!layer.overlaid) {
        colors.set([128, 128, 128, 70], 4 * i);
      }
    });
    return new Uint32Array(colors.buffer);
  }

  drawFurniture() {
    const { span } = this.camera;
    const across = this.spec.window[2] * span;
    this.stage.classList.toggle("zoomed", span < 1);
    if (this.divider) {
      this.divider.style.left = `${100 * this.split}%`;
      this.divider.setAttribute("aria-valuenow", Math.round(100 * this.split));
    }
    const place = this.markerPlace();
    this.marker.hidden = !place;
    if (place) {
      const side = `${Math.max(7, this.stage.clientWidth / across)}px`;
      Object.assign(this.marker.style, {
        left: `${100 * place.u}%`,
        top: `${100 * place.v}%`,
        width: side,
        height: side,
      });
    }
    this.scale.hidden = !this.spec.metres || this.viewer.panels[this.spec.link] !== this;
    if (!this.scale.hidden) {
      const ground = across * this.spec.metres;
      const decade = 10 ** Math.floor(Math.log10(ground / 4));
      const metres = Number(([5, 2, 1].find((n) => n * decade <= ground / 4) * decade).toPrecision(1));
      const rule = element("i", {});
      rule.style.width = `${(metres / ground) * this.stage.clientWidth}px`;
      this.scale.replaceChildren(metres < 1000 ? `${metres} m` : `${metres / 1000} km`, rule);
    }
  }
}

function colorBar(bar) {
  const ramp = element("i", {});
  ramp.style.background = `linear-gradient(to right, ${bar.colors.join()})`;
  const labels = [bar.low, bar.unit, bar.high].map((text) => element("span", {}, text));
  return element("div", { class: "bar" }, ramp, ...labels);
}
