// Unpacks the rasters that asset.go packs. Every statement ends with a semicolon and
// every comment has a line of its own, because the files are joined into one line.

export const NO_DATA = 255;

export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

function blobOf(base64, type) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) {
    bytes[i] = text.charCodeAt(i);
  }
  return new Blob([bytes], { type });
}

async function inflate(base64) {
  const stream = blobOf(base64).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function pictureOf(asset, mask) {
  const canvas = element("canvas", { width: asset.width, height: asset.height });
  const context = canvas.getContext("2d");
  if (mask) {
    const stencil = context.createImageData(asset.width, asset.height);
    for (let i = 0; i < mask.length; i++) {
      stencil.data[4 * i + 3] = mask[i] ? 0 : 255;
    }
    context.putImageData(stencil, 0, 0);
    context.globalCompositeOperation = "source-in";
  }
  context.drawImage(await createImageBitmap(blobOf(asset.data, asset.type)), 0, 0);
  return canvas;
}

export async function unpack(asset) {
  const mask = asset.mask && (await inflate(asset.mask));
  if (asset.kind === "picture") {
    return { ...asset, picture: await pictureOf(asset, mask) };
  }
  return { ...asset, mask, bytes: await inflate(asset.data) };
}

// Returns each band's value at one sample, or null for nodata.
export function valuesAt(asset, index) {
  if (asset.mask?.[index]) {
    return null;
  }
  const width = { uint8: 1, uint16: 2, float32: 4 }[asset.type];
  const plane = asset.width * asset.height;
  const cell = new DataView(new ArrayBuffer(4));
  return Array.from({ length: asset.depth }, (_, band) => {
    for (let b = 0; b < width; b++) {
      cell.setUint8(b, asset.bytes[(band * width + b) * plane + index]);
    }
    return width === 4 ? cell.getFloat32(0, true) : cell.getUint32(0, true);
  });
}
