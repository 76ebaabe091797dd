// The images that shaders get of each tile. As viewer/terrain/planes.c and maxima.c, which explain them.
'use strict';

/** @param {PlaneInput} input @returns {Uint16Array} */
function makeHeights(input) {
  const samples = input.model?.tops ?? input.window().samples;
  const heights = new Uint16Array(SLOT * SLOT);
  for (let y = 0; y < SLOT; y++) {
    const first = windowAt(-APRON, y - APRON);
    heights.set(samples.subarray(first, first + SLOT), y * SLOT);
  }
  return heights;
}

/** @param {number} before @param {number} first @param {number} second @param {number} after @returns {number} */
function topOf(before, first, second, after) {
  return Math.max((before + first + 1) >> 1, first, second, (second + after + 1) >> 1);
}

/** @param {PlaneInput} input @returns {Uint16Array} */
function makeMaxima(input) {
  const { samples } = input.window();
  const maxima = new Uint16Array((TILE * TILE) / 2);
  const columns = new Uint16Array(TILE + 2);
  const peaks = input.model?.peaks;
  for (let i = 0; peaks && i < peaks.length; i++) {
    const node = Math.floor(i / (2 * TILE)) * TILE + ((i % TILE) >> 1);
    maxima[node] = Math.max(maxima[node], peaks[i]);
  }
  for (let y = 0; !peaks && y < TILE / 2; y++) {
    for (let x = 0, at = windowAt(-1, 2 * y); x < TILE + 2; x++, at++) {
      columns[x] = topOf(samples[at - WINDOW], samples[at], samples[at + WINDOW], samples[at + 2 * WINDOW]);
    }
    for (let x = 0; x < TILE; x += 2) {
      maxima[y * TILE + (x >> 1)] = topOf(columns[x], columns[x + 1], columns[x + 2], columns[x + 3]);
    }
  }
  for (let count = TILE / 4; count >= 1; count >>= 1) {
    for (let y = 0; y < count; y++) {
      for (let x = 0; x < count; x++) {
        const from = (2 * y + 1) * TILE - 4 * count + 2 * x;
        maxima[(y + 1) * TILE - 2 * count + x] =
          Math.max(maxima[from], maxima[from + 1], maxima[from + TILE], maxima[from + TILE + 1]);
      }
    }
  }
  return maxima;
}

/** @param {PlaneInput} input @returns {Uint8Array} */
function makeKinds(input) {
  const { samples, kinds } = input.window();
  const around = [-WINDOW - 1, -WINDOW, -WINDOW + 1, -1, 1, WINDOW - 1, WINDOW, WINDOW + 1];
  const shown = new Uint8Array(SLOT * SLOT);
  for (let y = 0, i = 0; y < SLOT; y++) {
    for (let x = 0, at = windowAt(-APRON, y - APRON); x < SLOT; x++, at++, i++) {
      shown[i] = kinds[at];
      for (let j = 0; j < around.length && (shown[i] === KIND.tree || shown[i] === KIND.other); j++) {
        if (kinds[at + around[j]] === KIND.building && samples[at + around[j]] > samples[at]) {
          shown[i] = KIND.building;
        }
      }
    }
  }
  return shown;
}

/** @type {Plane} */
const KINDS_PLANE = { sampler: 'u_kinds', size: [SLOT, SLOT], texelBytes: 1, make: makeKinds };

/** @type {Plane} */
const MODEL_PLANE = { sampler: 'u_cells', size: [TILE, TILE], texelBytes: 16,
  make: ({ model }) => /** @type {Uint32Array} */ (model?.cells) };

/** @type {Plane} */
const PHOTO_PLANE = { sampler: 'u_photos', size: [PHOTO_SIDE, PHOTO_SIDE], texelBytes: 4, make: makePhoto,
  isFiltered: true, reach: () => [0, 0, 0, 0] };

/** @type {Plane[]} */
const PLANES = [
  MODEL_PLANE,
  PHOTO_PLANE,
  { sampler: 'u_heights', size: [SLOT, SLOT], texelBytes: 2, make: makeHeights },
  { sampler: 'u_maxima', size: [TILE, TILE / 2], texelBytes: 2, make: makeMaxima },
  KINDS_PLANE,
  { sampler: 'u_traits', size: [TRAITS_SIDE, TRAITS_SIDE], texelBytes: 4, make: makeTraits, isFiltered: true,
    followsExaggeration: true },
  { sampler: 'u_shadows', size: [SLOT, SLOT], texelBytes: 2, make: makeShadows, followsExaggeration: true,
    followsSun: true, reach: shadowReach },
];

/**
 * @param {Plane} plane @param {PlaneSettings} settings @param {TileSamples} own @param {number} highest
 * @returns {Bounds} The cells of level 0 in which a tile that is no higher than that may change the plane.
 */
function planeReach(plane, settings, own, highest) {
  return plane.reach ? plane.reach(settings, own.tile, highest - own.lowest) : squareOf(own.tile, MARGIN);
}

/** @param {PlaneSettings} before @param {PlaneSettings} now @returns {Plane[]} */
function planesOutdated(before, now) {
  return PLANES.filter((plane) => (plane.followsSun && `${before.sun}` !== `${now.sun}`) ||
    (plane.followsExaggeration && before.exaggeration !== now.exaggeration));
}
