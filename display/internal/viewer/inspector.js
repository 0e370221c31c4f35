import { element, NO_DATA, valuesAt } from "./assets.js";

// Returns the asset's sample that stands for a pixel of the window, and the pixel that it
// was taken at. The formula is that of sampleAt in sampling.go.
function sampleOf(asset, spec, pixel) {
  const along = (at, count, length) => {
    const i = Math.floor(((at + 0.5) * count) / length);
    return [i, Math.floor(((2 * i + 1) * length) / (2 * count))];
  };
  const [i, x] = along(pixel.x, asset.width, spec.window[2]);
  const [j, y] = along(pixel.y, asset.height, spec.window[3]);
  return { index: j * asset.width + i, x, y };
}

// The shortest decimal that is the same float32.
function numberText(value) {
  let digits = 1;
  while (digits < 9 && Math.fround(value.toPrecision(digits)) !== value) {
    digits++;
  }
  return String(Number(value.toPrecision(digits)));
}

function classText(layer, entry) {
  if (entry === NO_DATA) {
    return "no data";
  }
  const { name, code } = layer.legend[entry];
  return code === undefined ? name : `${name} (${code})`;
}

function valuesText(probe, values) {
  if (!values) {
    return "no data";
  }
  const bands = probe.bands.map((name, i) => [name, values[i]]);
  if (!probe.probabilities) {
    return bands.map(([name, value]) => `${name}: ${numberText(value)}`).join(", ");
  }
  const likeliest = bands.sort((a, b) => b[1] - a[1]).slice(0, 5);
  return likeliest.map(([name, value]) => `${name}: ${value.toFixed(3)}`).join(", ");
}

function placeText(spec, pixel) {
  const x = spec.window[0] + pixel.x;
  const y = spec.window[1] + pixel.y;
  const t = spec.transform;
  if (!t) {
    return `${x}, ${y}`;
  }
  const decimals = Math.max(1, Math.ceil(-Math.log10(Math.hypot(t[1], t[4]))) + 1);
  const onMap = (i) => (t[i] + (x + 0.5) * t[i + 1] + (y + 0.5) * t[i + 2]).toFixed(decimals);
  return `${x}, ${y} at ${onMap(0)}, ${onMap(3)} (${spec.crs})`;
}

// Says so when the figure holds too few samples to answer for this very pixel.
function caveat(spec, pixel, sample) {
  if (!spec.exact) {
    return " (reduced view)";
  }
  const moved = sample.x !== pixel.x || sample.y !== pixel.y;
  return moved ? ` (at pixel ${spec.window[0] + sample.x}, ${spec.window[1] + sample.y})` : "";
}

// Lists, once each, the layers that the inspector reads in a set of linked panels.
export function inspectedLayers(specs) {
  const layers = specs.flatMap((spec) => spec.layers).filter((layer) => !layer.decoration);
  return [...new Map(layers.map((layer) => [layer.probe?.asset ?? layer.asset, layer])).values()];
}

// Returns the terms and definitions that describe a pixel of linked panels.
export function describe(specs, assets, pixel) {
  const [spec] = specs;
  const rows = [element("dt", {}, "pixel"), element("dd", {}, placeText(spec, pixel))];
  for (const layer of inspectedLayers(specs)) {
    const asset = assets[layer.probe?.asset ?? layer.asset];
    const sample = sampleOf(asset, spec, pixel);
    const text = layer.probe
      ? valuesText(layer.probe, valuesAt(asset, sample.index))
      : classText(layer, asset.bytes[sample.index]);
    const note = element("small", {}, caveat(spec, pixel, sample));
    rows.push(element("dt", {}, layer.probe?.name ?? layer.name), element("dd", {}, text, note));
  }
  return rows;
}
