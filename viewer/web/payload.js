// Unpacks what viewer/web/payload.c puts in the page.
'use strict';

/** @param {string} text @returns {Bytes} */
function fromBase64(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) {
    bytes[i] = binary.charCodeAt(i);
  }
  return bytes;
}

/** @param {Bytes[]} parts Of a zlib stream. @returns {Promise<Uint8Array>} */
async function inflate(parts) {
  const stream = new Blob(parts).stream().pipeThrough(new DecompressionStream('deflate'));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** @param {string} text @returns {Promise<Uint8Array>} */
function unpackBytes(text) {
  return inflate([fromBase64(text)]);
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
