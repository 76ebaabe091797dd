// Reads the PNG of a pyramid's tile. The browser's own decoder would drop the low 8 bits, and the
// image inside.
'use strict';

const PNG_SIGNATURE = '137,80,78,71,13,10,26,10';
const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) =>
  Array.from({ length: 8 }).reduce((/** @type {number} */ crc) => (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0), byte));

/** @param {Uint8Array} bytes @returns {number} */
function crc32(bytes) {
  let crc = ~0;
  for (let i = 0; i < bytes.length; i++) {
    crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  }
  return ~crc >>> 0;
}

/** @param {Bytes} bytes @returns {(name: string) => Bytes[]} Gives the chunks of a name. */
function readChunks(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  /** @type {{name: string, data: Bytes}[]} */
  const chunks = [];
  if (`${bytes.subarray(0, 8)}` !== PNG_SIGNATURE) {
    throw new Error('not a PNG file');
  }
  for (let at = 8; chunks.at(-1)?.name !== 'IEND';) {
    const end = at + 8 + (at + 4 <= bytes.length ? view.getUint32(at) : 0);
    if (end + 4 > bytes.length || crc32(bytes.subarray(at + 4, end)) !== view.getUint32(end)) {
      throw new Error('damaged PNG');
    }
    chunks.push({ name: String.fromCharCode(...bytes.subarray(at + 4, at + 8)), data: bytes.subarray(at + 8, end) });
    at = end + 4;
  }
  return (name) => chunks.filter((chunk) => chunk.name === name).map((chunk) => chunk.data);
}

/** @param {number} filter @param {number} left @param {number} up @param {number} corner @returns {number} */
function predict(filter, left, up, corner) {
  if (filter < 4) {
    return filter === 3 ? (left + up) >> 1 : filter === 2 ? up : filter * left;
  }
  const fromLeft = Math.abs(up - corner);
  const fromUp = Math.abs(left - corner);
  const fromCorner = Math.abs(left + up - 2 * corner);
  return fromLeft <= fromUp && fromLeft <= fromCorner ? left : fromUp <= fromCorner ? up : corner;
}

/**
 * @param {(name: string) => Bytes[]} chunks @param {number[]} size @param {number} bits
 * @param {number} colourType @returns {Promise<Uint8Array>} The rows of an image of just that form.
 */
async function readPixels(chunks, [width, height], bits, colourType) {
  const header = new DataView(Uint8Array.from(chunks('IHDR')[0] ?? new Uint8Array(13)).buffer);
  const form = [header.getUint32(0), header.getUint32(4), header.getUint8(8), header.getUint8(9), header.getUint8(12)];
  const step = bits / 8;
  const rowBytes = width * step;
  const stored = `${form}` === `${[width, height, bits, colourType, 0]}` ? await inflate(chunks('IDAT')) : [];
  if (stored.length !== (rowBytes + 1) * height) {
    throw new Error('not the tile that this pyramid has here');
  }
  const rows = new Uint8Array(rowBytes * height);
  for (let y = 0, from = 0, to = 0; y < height; y++) {
    const filter = stored[from++];
    for (let x = 0; x < rowBytes; x++, to++) {
      rows[to] = stored[from++] + predict(filter, x >= step ? rows[to - step] : 0, y > 0 ? rows[to - rowBytes] : 0,
        x >= step && y > 0 ? rows[to - rowBytes - step] : 0);
    }
  }
  return rows;
}

/**
 * The sidecar, the samples as big-endian pairs of bytes, and the labels with their palette.
 * @param {Bytes} bytes @param {number[]} size
 * @returns {Promise<{sidecar: TileSidecar, pairs: Uint8Array, labels: Uint8Array, palette: Uint8Array}>}
 */
async function readTileFile(bytes, size) {
  const [GREY, INDEXED] = [0, 3];
  const chunks = readChunks(bytes);
  const text = [...chunks('iTXt'), ...chunks('tEXt')].map((data) => new TextDecoder().decode(data))
    .find((entry) => entry.startsWith('hoogte-heightmap\0'));
  if (!text) {
    throw new Error('no tile of a pyramid');
  }
  const inner = readChunks(new Uint8Array(await new Blob(chunks('hgLB')).arrayBuffer()));
  return {
    sidecar: JSON.parse(text.slice(text.lastIndexOf('\0') + 1)),
    pairs: await readPixels(chunks, size, 16, GREY),
    labels: await readPixels(inner, size, 8, INDEXED),
    palette: inner('PLTE')[0] ?? new Uint8Array(0),
  };
}
