// The map's images: unpacked from the page, or made from the heights as the desktop makes them.
'use strict';

const LARGEST_NODE = 128;

/** @param {string} text @returns {Uint8Array<ArrayBuffer>} */
function fromBase64(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) {
    bytes[i] = binary.charCodeAt(i);
  }
  return bytes;
}

/** @param {string} text @returns {Promise<Uint8Array>} */
async function unpackBytes(text) {
  const stream = new Blob([fromBase64(text)]).stream().pipeThrough(new DecompressionStream('deflate'));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/**
 * Undoes hg_pack_samples in payload.c.
 * @param {PackedSamples} packed @param {number} width @param {number} height
 * @returns {Promise<Uint16Array>}
 */
async function unpackSamples({ unit, guess, data }, width, height) {
  const bytes = await unpackBytes(data);
  const samples = new Uint16Array(width * height);
  const isWide = unit === 1;
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      const left = x > 0 ? samples[i - 1] : 0;
      const up = y > 0 ? samples[i - width] : 0;
      const plane = left + up - (x > 0 && y > 0 ? samples[i - width - 1] : 0);
      const median = Math.min(Math.max(plane, Math.min(left, up)), Math.max(left, up));
      const miss = bytes[i] + (isWide ? bytes[samples.length + i] << 8 : 0) - 128;
      samples[i] = (miss + (guess === 2 ? plane : guess * median)) & (isWide ? 0xffff : 0xff);
    }
  }
  return isWide ? samples : samples.map((sample) => sample * unit);
}

/** @param {PageData} data @returns {Promise<Field>} */
async function unpackField(data) {
  const [width, height] = data.size;
  const samples = await unpackSamples(data.samples, width, height);
  return { width, height, samples, cell: data.cell, mask: data.mask ? await unpackBytes(data.mask) : null };
}

/**
 * Keeps every second, third or nth cell of a map that is past the texture limit.
 * @param {Field} field @param {number} maxSide @returns {Field}
 */
function reduceField(field, maxSide) {
  const [width, height] = [field.width, field.height].map((side) =>
    Math.ceil(side / Math.ceil(side / (maxSide - 1))));
  if (width === field.width && height === field.height) {
    return field;
  }
  const strides = [field.width / width, field.height / height];
  const samples = new Uint16Array(width * height);
  const mask = field.mask && new Uint8Array(width * height);
  for (let i = 0; i < samples.length; i++) {
    const from = Math.floor((Math.floor(i / width) + 0.5) * strides[1]) * field.width +
      Math.floor(((i % width) + 0.5) * strides[0]);
    samples[i] = field.samples[from];
    if (mask && field.mask) {
      mask[i] = field.mask[from];
    }
  }
  return { width, height, samples, mask, cell: field.cell.map((size, axis) => size * strides[axis]) };
}

/** As viewer/terrain/maxima.c. @param {Grid} field @returns {Grid} */
function buildPyramid(field) {
  const width = (Math.floor(field.width / LARGEST_NODE) + 1) * LARGEST_NODE;
  const height = ((Math.floor(field.height / LARGEST_NODE) + 1) * LARGEST_NODE) / 2;
  const samples = new Uint16Array(width * height);
  const last = field.width - 1;
  for (let y = 0; y < height; y++) {
    for (let down = -1; down <= 1; down++) {
      const row = clamp(2 * y + down, 0, field.height - 1) * field.width;
      for (let x = 0, i = y * width; x < width / 2; x++, i++) {
        samples[i] = Math.max(samples[i], field.samples[row + clamp(2 * x - 1, 0, last)],
          field.samples[row + clamp(2 * x, 0, last)], field.samples[row + clamp(2 * x + 1, 0, last)]);
      }
    }
  }
  for (let size = 4; size <= LARGEST_NODE; size *= 2) {
    for (let y = 0; y < (2 * height) / size; y++) {
      for (let x = 0; x < width / size; x++) {
        const from = (2 * y + 1 - 4 / size) * width + 2 * x;
        samples[(y + 1 - 2 / size) * width + x] =
          Math.max(samples[from], samples[from + 1], samples[from + width], samples[from + width + 1]);
      }
    }
  }
  return { width, height, samples };
}

/**
 * As viewer/scene/shadows.c. `top` is the drawn height of a full sample.
 * @param {Field} field @param {number[]} sun @param {number} top @returns {Grid}
 */
function castShadows({ width, height, samples, cell }, sun, top) {
  const way = [-Math.sin(radians(sun[0])) / cell[0], Math.cos(radians(sun[0])) / cell[1]];
  const axis = Math.abs(way[1]) >= Math.abs(way[0]) ? 1 : 0;
  const [steps, across] = axis ? [height, width] : [width, height];
  const [stepStride, acrossStride] = axis ? [width, 1] : [1, width];
  const drift = way[1 - axis] / Math.abs(way[axis]);
  const drop = (Math.tan(radians(Math.min(sun[1], 89.99))) / Math.abs(way[axis]) / Math.max(top, 1e-9)) * 0xffff;
  const shadows = new Uint16Array(samples.length);
  const tops = new Float32Array(across + 2 * steps + 2);
  for (let step = 0; step < steps; step++) {
    const row = (way[axis] > 0 ? step : steps - 1 - step) * stepStride;
    const shift = Math.floor(step * drift);
    const share = step * drift - shift;
    const line = steps + 1 - shift; // line + i lies `share` past cell i
    for (let i = 0; i < across; i++) {
      const blended = tops[line + i] + (tops[line + i - 1] - tops[line + i]) * share;
      shadows[row + i * acrossStride] = Math.max(blended - drop, 0);
    }
    for (let i = -1; i < across; i++) {
      const near = samples[row + Math.max(i, 0) * acrossStride];
      const far = samples[row + Math.min(i + 1, across - 1) * acrossStride];
      tops[line + i] = Math.max(near + (far - near) * share, tops[line + i] - drop);
    }
  }
  return { width, height, samples: shadows };
}
