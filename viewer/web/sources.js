// Where tiles come from: the page itself for a single heightmap, and the host for a pyramid.
'use strict';

const MARK = { water: 2, outside: 3 };
const POSITION_TOLERANCE_CELLS = 0.01;
const WHOLE_MODEL_TILES = 12;
const FETCH_TRIES = 3;
const FETCH_PAUSE_MS = 300;
const FETCH_PATIENCE_MS = 60000;

/**
 * A map of more tiles than fit keeps every second, third or nth cell of its longer sides.
 * @param {number[]} size @param {number} mostTiles @returns {number[]}
 */
function fittingSize(size, mostTiles) {
  let fitting = size;
  for (let parts = 2; tilesOfLevel(fitting, 0).length > Math.max(mostTiles, 1); parts++) {
    const longest = Math.max(...size) / parts;
    fitting = size.map((side) => Math.ceil(side / Math.ceil(side / longest)));
  }
  return fitting;
}

/**
 * @param {CellWindow} all @param {number[]} from Its size. @param {number[]} size Of level 0. @param {number} level
 * @returns {TileSamples[]}
 */
function cutIntoTiles(all, from, size, level) {
  const strides = cellsOfLevel(size, level).map((side, axis) => from[axis] / side);
  return tilesOfLevel(size, level).map((tile) => {
    const [width, height] = sizeOfTile(size, tile);
    const samples = new Uint16Array(width * height);
    const kinds = new Uint8Array(width * height);
    for (let y = 0, i = 0; y < height; y++) {
      const row = Math.floor((tile.y * TILE + y + 0.5) * strides[1]) * from[0];
      for (let x = 0; x < width; x++, i++) {
        const at = row + Math.floor((tile.x * TILE + x + 0.5) * strides[0]);
        samples[i] = all.samples[at];
        kinds[i] = all.kinds[at];
      }
    }
    return describeSamples(tile, width, samples, kinds);
  });
}

/**
 * The survey is drawn whole. The model of a large map is made only where the view needs it.
 * @param {PageData} data @param {PackedCells} cells @param {number} mostTiles @param {boolean} isModel
 * @returns {Promise<TileSource>}
 */
async function openEmbedded(data, cells, mostTiles, isModel) {
  const samples = await unpackSamples(cells.samples, data.size[0], data.size[1]);
  let all = { samples, kinds: cells.kinds ? await unpackBytes(cells.kinds) : new Uint8Array(samples.length) };
  const size = isModel ? data.size : fittingSize(data.size, mostTiles);
  const levels = [cutIntoTiles(all, data.size, size, 0)];
  const tower = (TOWER_M * FULL_SAMPLE) / (data.range[1] - data.range[0]);
  while (isModel && levels[0].length > WHOLE_MODEL_TILES && levels[levels.length - 1].length > 1) {
    all = halveCells(all, cellsOfLevel(size, levels.length - 1), tower);
    levels.push(cutIntoTiles(all, cellsOfLevel(size, levels.length), size, levels.length));
  }
  return holding(levels, size, data.cell.map((metres, axis) => (metres * data.size[axis]) / size[axis]));
}

/**
 * Apart from openEmbedded, so that the unpacked map is not kept alive.
 * @param {TileSamples[][]} levels @param {number[]} size @param {number[]} cell @returns {TileSource}
 */
function holding(levels, size, cell) {
  const tiles = new Map(levels.flat().map((samples) => [nameOf(samples.tile), samples]));
  return {
    size,
    cell,
    levels: levels.length,
    count: tiles.size,
    hasGaps: false,
    has: (tile) => tiles.has(nameOf(tile)),
    read: async (tile) => /** @type {TileSamples} */ (tiles.get(nameOf(tile))),
  };
}

/** A host that says the file is not there is believed at once. @param {string} url @returns {Promise<Bytes>} */
async function download(url) {
  for (let tries = 1; ; tries++) {
    let isFinal = tries === FETCH_TRIES;
    try {
      const response = await fetch(url, { signal: AbortSignal.timeout(FETCH_PATIENCE_MS) });
      if (response.ok) {
        return new Uint8Array(await response.arrayBuffer());
      }
      isFinal ||= response.status < 500 && response.status !== 429;
      throw new Error(`the host answers ${response.status}`);
    } catch (error) {
      if (isFinal) {
        throw error;
      }
    }
    await new Promise((resolve) => setTimeout(resolve, FETCH_PAUSE_MS * tries ** 2));
  }
}

/** As hg_check_tile. @param {PageData} data @param {Tile} tile @param {TileSidecar} sidecar */
function checkPlace({ bbox, size }, tile, sidecar) {
  const [west, north] = squareOf(tile);
  const width = sizeOfTile(size, tile)[0] * 2 ** tile.level;
  const found = [((sidecar.bbox[0] - bbox[0]) / (bbox[2] - bbox[0])) * size[0] - west,
    ((bbox[3] - sidecar.bbox[3]) / (bbox[3] - bbox[1])) * size[1] - north,
    ((sidecar.bbox[2] - sidecar.bbox[0]) / (bbox[2] - bbox[0])) * size[0] - width];
  if (!found.every((cells) => Math.abs(cells) <= POSITION_TOLERANCE_CELLS * 2 ** tile.level) ||
    !(sidecar.min_height_m <= sidecar.max_height_m)) {
    throw new Error('not the tile that this pyramid has here');
  }
}

/** As hg_tile_samples_fill. @param {Uint8Array} palette @param {number[]} codes @returns {Uint8Array} */
function kindsOfPalette(palette, codes) {
  return Uint8Array.from({ length: 256 }, (_, i) => {
    const [mark = 0, code = 0] = palette.subarray(3 * i, 3 * i + 2);
    const kind = codes.includes(code) ? codes.indexOf(code) : KIND.other;
    return mark === MARK.outside ? KIND.outside : mark === MARK.water && kind <= KIND.ground ? KIND.water : kind;
  });
}

/**
 * @param {PageData} data @param {PyramidIndex} pyramid @param {Tile} tile @param {boolean} isDrawn
 * @returns {Promise<TileSamples>}
 */
async function fetchTile(data, { address, range, codes }, tile, isDrawn) {
  const size = sizeOfTile(data.size, tile);
  const { sidecar, pairs, labels, palette } = await readTileFile(await download(`${address}${nameOf(tile)}.png`), size);
  checkPlace(data, tile, sidecar);
  const perMetre = range[1] > range[0] ? FULL_SAMPLE / (range[1] - range[0]) : 0;
  const offset = (sidecar.min_height_m - range[0]) * perMetre + 0.5;
  const scale = ((sidecar.max_height_m - sidecar.min_height_m) / FULL_SAMPLE) * perMetre;
  const key = kindsOfPalette(palette, codes);
  const kinds = labels.map((label) => key[label]);
  const samples = new Uint16Array(kinds.length);
  for (let i = 0; i < samples.length; i++) {
    const sample = offset + scale * (256 * pairs[2 * i] + pairs[2 * i + 1]);
    samples[i] = kinds[i] === KIND.outside ? 0 : clamp(sample, 0, FULL_SAMPLE);
  }
  const photo = sidecar.photo && data.hasPhoto && isDrawn
    ? await download(`${address}${nameOf(tile)}.png.photo.jpg`).then(decodePhoto).catch((error) => {
      console.warn(`${address}${nameOf(tile)}.png.photo.jpg: ${error.message}; going on without the photo there`);
      return null;
    }) : null;
  return { ...describeSamples(tile, size[0], samples, kinds), photo };
}

/** @param {PageData} data @param {PyramidIndex} pyramid @returns {Promise<TileSource>} */
async function openPyramid(data, pyramid) {
  if (location.protocol === 'file:') {
    throw new Error('a browser lets no page read tiles from disk. Put it on a web server, or run ' +
      '"python3 -m http.server" in the folder that holds the page and the pyramid');
  }
  const columns = Math.ceil(data.size[0] / TILE);
  const exists = [await unpackBytes(pyramid.exists)];
  for (let level = 1; level < pyramid.levels; level++) {
    const coarse = new Uint8Array(columns * Math.ceil(data.size[1] / TILE / 2 ** level));
    exists[level - 1].forEach((is, i) => (coarse[((i / columns) >> 1) * columns + ((i % columns) >> 1)] |= is));
    exists.push(coarse);
  }
  return {
    size: data.size,
    cell: data.cell,
    levels: pyramid.levels,
    count: exists.reduce((sum, level) => level.reduce((more, is) => more + is, sum), 0),
    hasGaps: exists[0].includes(0),
    has: ({ level, x, y }) => x < columns && exists[level][y * columns + x] === 1,
    read: (tile, isDrawn) => fetchTile(data, pyramid, tile, isDrawn).catch((error) => {
      throw new Error(`${pyramid.address}${nameOf(tile)}.png: ${error.message}`);
    }),
  };
}

/** @param {PageData} data @param {number} mostTiles @param {boolean} isModel @returns {Promise<TileSource>} */
function openSource(data, mostTiles, isModel) {
  return data.pyramid ? openPyramid(data, data.pyramid)
    : openEmbedded(data, /** @type {PackedCells} */ (data.cells), mostTiles, isModel);
}
