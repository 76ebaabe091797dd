// Chooses the tiles that a view wants. As viewer/scene/selection.c, but a cell may be a little
// larger than a pixel, which halves the download.
'use strict';

const LARGEST_CELL_PX = 1.5;
const COARSER_FACTOR = 1.1;
const MOST_TRIES = 200;

/** @param {View} view @param {Vector[]} box Two corners. @returns {boolean} False only when out of sight. */
function sees(view, box) {
  const inward = [view.forward, ...[view.right, view.up].flatMap((axis, i) =>
    [-1, 1].map((sign) => along(axis.map((value) => sign * value), view.forward, view.spread[i])))];
  return inward.every((normal) =>
    normal.reduce((sum, value, axis) => sum + value * (box[Number(value > 0)][axis] - view.eye[axis]), 0) >= 0);
}

/**
 * @param {TileSource} source @param {Tile} tile @param {number} margin @param {number[]} span Of drawn heights.
 * @returns {Vector[]}
 */
function boxOf({ size, cell }, tile, margin, span) {
  const [west, north, east, south] = squareOf(tile, margin).map((cells, i) => clamp(cells, 0, size[i % 2]));
  return [[west * cell[0], (size[1] - south) * cell[1], span[0]],
    [east * cell[0], (size[1] - north) * cell[1], span[1]]];
}

/**
 * @param {TileSource} source @param {View} view @param {number} pixel Its size at a depth of 1 m.
 * @param {number[]} span Of drawn heights. @param {number[]} sun @param {number} budget
 * @returns {{tiles: Tile[], cellPerMetre: number}} As hg_selection.
 */
function selectTiles(source, view, pixel, span, sun, budget) {
  const matters = (/** @type {Tile} */ tile) => {
    const length = Math.min((span[1] - span[0]) / Math.max(Math.tan(radians(sun[1])), 1e-9),
      TILE * 2 ** tile.level * source.cell[0]);
    const away = along([0, 0, 0], directionOf(sun[0], 0), -length);
    const [low, high] = boxOf(source, tile, MARGIN, span);
    return sees(view, [along(low, away.map((metres) => Math.min(metres, 0)), 1),
      along(high, away.map((metres) => Math.max(metres, 0)), 1)]);
  };
  const placed = (/** @type {Tile} */ tile) => {
    const [low, high] = boxOf(source, tile, 0, span);
    const way = view.eye.map((value, axis) => value - clamp(value, low[axis], high[axis]));
    return { tile, distance: Math.hypot(...way) };
  };
  const choose = (/** @type {number} */ largest) => {
    const chosen = tilesOfLevel(source.size, source.levels - 1).map(placed);
    for (let i = 0; i < chosen.length && chosen.length <= budget; i++) {
      const cell = Math.max(...source.cell) * 2 ** chosen[i].tile.level;
      chosen.push(...childrenOf(chosen[i].tile).filter(source.has).map(placed)
        .filter(({ tile, distance }) => cell > largest * pixel * distance && matters(tile)));
    }
    return chosen;
  };
  let largest = LARGEST_CELL_PX;
  let chosen = choose(largest);
  for (let i = 1; i < MOST_TRIES && chosen.length > budget; i++) {
    largest *= COARSER_FACTOR;
    chosen = choose(largest);
  }
  chosen.sort((a, b) => b.tile.level - a.tile.level || a.distance - b.distance);
  const tiles = chosen.slice(0, budget).map(({ tile }) => tile);
  return { tiles, cellPerMetre: (largest * pixel) / Math.max(...source.cell) };
}
