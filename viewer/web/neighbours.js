// The cells that the tiles around one tile give at its level. As viewer/terrain/neighbours.c and
// plane_input.c, which explain it.
'use strict';

const APRON = 8;
const SLOT = TILE + 2 * APRON;
const MARGIN = APRON + 64;
const WINDOW = TILE + 2 * MARGIN;

/** @param {number} x @param {number} y @returns {number} The place of a tile's cell in its window. */
function windowAt(x, y) {
  return (y + MARGIN) * WINDOW + x + MARGIN;
}

class Neighbours {
  /** @param {TileSource} source @param {TileSamples[]} items */
  constructor(source, items) {
    this.size = source.size;
    this.levels = source.levels;
    this.has = source.has;
    this.items = items.sort((a, b) => a.tile.level - b.tile.level);
  }

  /** The finest over a cell of that level. @param {number} level @param {number} x @param {number} y */
  find(level, x, y) {
    if (!this.has({ level, x: Math.floor(x / TILE), y: Math.floor(y / TILE) })) {
      return undefined;
    }
    return this.items.find(({ tile }) => tile.level >= level &&
      tile.x === Math.floor((x >> (tile.level - level)) / TILE) &&
      tile.y === Math.floor((y >> (tile.level - level)) / TILE));
  }

  /**
   * Past the map's edge the last cell repeats.
   * @param {CellLine} line @param {Uint16Array} samples @param {Uint8Array} [kinds]
   */
  readLine({ level, isColumn, at, from }, samples, kinds) {
    const cells = cellsOfLevel(this.size, level);
    const [length, across] = isColumn ? cells.reverse() : cells;
    const first = clamp(-from, 0, samples.length - 1);
    const end = clamp(length - from, first + 1, samples.length);
    for (let i = first; i < end;) {
      const piece = { level, isColumn, at: clamp(at, 0, across - 1), from: clamp(from + i, 0, length - 1) };
      const next = Math.min(end, i + TILE - (piece.from % TILE));
      this.readPiece(piece, samples.subarray(i, next), kinds?.subarray(i, next));
      i = next;
    }
    for (const values of [samples, kinds]) {
      values?.fill(values[first], 0, first).fill(values[end - 1], end);
    }
  }

  /** @param {CellLine} piece Within one tile. @param {Uint16Array} samples @param {Uint8Array} [kinds] */
  readPiece(piece, samples, kinds) {
    const { level, isColumn, at, from } = piece;
    const source = isColumn ? this.find(level, at, from) : this.find(level, from, at);
    if (!source) {
      samples.fill(0);
      kinds?.fill(KIND.outside);
      return;
    }
    const up = source.tile.level - level;
    const [along, aside] = isColumn ? [source.width, 1] : [1, source.width];
    const first = ((at >> up) % TILE) * aside + ((from >> up) % TILE) * along;
    if (up > 0) {
      this.enlarge(piece, up, samples);
    }
    for (let i = 0; up === 0 && i < samples.length; i++) {
      samples[i] = source.samples[first + i * along];
    }
    for (let i = 0; kinds && i < kinds.length; i++) {
      kinds[i] = source.kinds[first + (((from + i) >> up) - (from >> up)) * along];
    }
  }

  /** @param {CellLine} line @param {number} up @param {Uint16Array} samples */
  enlarge({ level, isColumn, at, from }, up, samples) {
    const step = 2 ** -up;
    const [row, start] = [at, from].map((cell) => (cell + 0.5) * step - 0.5);
    const [near, far] = [0, 1].map((next) => {
      const coarse = new Uint16Array((samples.length >> up) + 3);
      this.readLine({ level: level + up, isColumn, at: Math.floor(row) + next, from: Math.floor(start) }, coarse);
      return coarse;
    });
    const across = row - Math.floor(row);
    for (let i = 0, place = start - Math.floor(start); i < samples.length; i++, place += step) {
      const j = Math.floor(place);
      const before = near[j] + (far[j] - near[j]) * across;
      const after = near[j + 1] + (far[j + 1] - near[j + 1]) * across;
      samples[i] = 0.5 + before + (after - before) * (place - j);
    }
  }

  /** @param {number} level @param {Bounds} cells @returns {{finestLevel: number, highest: number}} */
  sourcesOf(level, cells) {
    const [width, height] = cellsOfLevel(this.size, level);
    const found = { finestLevel: this.levels - 1, highest: 0 };
    for (let y = Math.max(cells[1], 0); y < Math.min(cells[3], height); y += TILE - (y % TILE)) {
      for (let x = Math.max(cells[0], 0); x < Math.min(cells[2], width); x += TILE - (x % TILE)) {
        const source = this.find(level, x, y);
        found.finestLevel = Math.min(found.finestLevel, source?.tile.level ?? Infinity);
        found.highest = Math.max(found.highest, source?.highest ?? 0);
      }
    }
    return found;
  }

  /** @param {Tile} tile @returns {CellWindow} */
  openWindow({ level, x, y }) {
    const samples = new Uint16Array(WINDOW * WINDOW);
    const kinds = new Uint8Array(WINDOW * WINDOW);
    for (let row = 0, at = 0; row < WINDOW; row++, at += WINDOW) {
      this.readLine({ level, isColumn: false, at: y * TILE - MARGIN + row, from: x * TILE - MARGIN },
        samples.subarray(at, at + WINDOW), kinds.subarray(at, at + WINDOW));
    }
    return { samples, kinds };
  }
}
