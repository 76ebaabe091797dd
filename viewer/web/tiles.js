// Tiles and their cells, as in viewer/terrain/tile_samples.h and common/format/pyramid.h.
'use strict';

const TILE = 512;
const FULL_SAMPLE = 0xffff;
const KIND = { unknown: 0, ground: 1, building: 2, tree: 3, water: 4, bridge: 5, other: 6, outside: 7 };

/** @param {Tile} tile @returns {string} Its file's name, without ".png". */
function nameOf({ level, x, y }) {
  return `${level}/${x}_${y}`;
}

/** @param {Tile} tile @returns {Tile[]} */
function childrenOf({ level, x, y }) {
  return level > 0 ? [0, 1, 2, 3].map((i) => ({ level: level - 1, x: 2 * x + (i % 2), y: 2 * y + (i >> 1) })) : [];
}

/** @param {Tile} tile @param {number} margin In its own cells. @returns {Bounds} In cells of level 0. */
function squareOf({ level, x, y }, margin = 0) {
  return [x * TILE - margin, y * TILE - margin, (x + 1) * TILE + margin, (y + 1) * TILE + margin]
    .map((cells) => cells * 2 ** level);
}

/** @param {Bounds} a @param {Bounds} b @returns {boolean} */
function overlap(a, b) {
  return a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
}

/** @param {number[]} size Of level 0. @param {number} level @returns {number[]} */
function cellsOfLevel(size, level) {
  return size.map((side) => Math.ceil(side / 2 ** level));
}

/** @param {number[]} size Of level 0. @param {number} level @returns {Tile[]} Row by row. */
function tilesOfLevel(size, level) {
  const [columns, rows] = cellsOfLevel(size, level).map((side) => Math.ceil(side / TILE));
  return Array.from({ length: columns * rows }, (_, i) => ({ level, x: i % columns, y: Math.floor(i / columns) }));
}

/** @param {number[]} size Of level 0. @param {Tile} tile @returns {number[]} */
function sizeOfTile(size, tile) {
  const [width, height] = cellsOfLevel(size, tile.level);
  return [Math.min(width - tile.x * TILE, TILE), Math.min(height - tile.y * TILE, TILE)];
}

/**
 * @param {Tile} tile @param {number} width @param {Uint16Array} samples @param {Uint8Array} kinds
 * @returns {TileSamples}
 */
function describeSamples(tile, width, samples, kinds) {
  let [lowest, highest, kindsSeen] = [FULL_SAMPLE, 0, 0];
  for (let i = 0; i < samples.length; i++) {
    lowest = Math.min(lowest, samples[i]);
    highest = Math.max(highest, samples[i]);
    kindsSeen |= 1 << kinds[i];
  }
  return { tile, width, samples, kinds, lowest, highest, kindsSeen };
}
