// What shading knows of the ground around each 2 x 2 cells. As viewer/terrain/traits.c, which explains it.
'use strict';

const TRAITS_SIDE = SLOT / 2;
const PERIOD = 4;
const ROUGH_SIDE = TRAITS_SIDE + PERIOD - 1;
const HALF_FACING_RISE = 8;
const LOW_SPIKE_M = 0.1;
const HIGH_SPIKE_M = 0.6;
const STEP_WEIGHT = 0.31;
const FOLIAGE_GAIN = 0.7;
const NEAREST_HORIZON_CELLS = 2.5;
const HORIZON_OCTAVES = 2.3;
const FAR_HORIZON_FACTOR = 4.5;

/**
 * @param {number} column @param {number} row @param {number} level @param {number} slope
 * @returns {{near: number[], far: number[], nearSlope: number, farSlope: number}}
 */
function horizonOf(column, row, level, slope) {
  const cells = NEAREST_HORIZON_CELLS * 2 ** (HORIZON_OCTAVES * ((0.25 * row + 0.618 * column) % 1) - level);
  const distances = [Math.max(cells, 1), Math.max(FAR_HORIZON_FACTOR * cells, 1)];
  const [near, far] = distances.map((distance) => [0, 1, 2, 3].map((way) => {
    const angle = (Math.PI / 2) * (way + (column + PERIOD * row + 0.5) / PERIOD ** 2);
    return (Math.round(distance * Math.sin(angle)) * WINDOW + Math.round(distance * Math.cos(angle))) | 0;
  }));
  return { near, far, nearSlope: slope / distances[0], farSlope: slope / distances[1] };
}

/** @param {number} metres @returns {number} */
function eased(metres) {
  const t = clamp((metres - LOW_SPIKE_M) / (HIGH_SPIKE_M - LOW_SPIKE_M), 0, 1);
  return t * t * (3 - 2 * t);
}

/** @param {Uint16Array} samples @param {number} at @param {number} step @param {number} sampleM @returns {number} */
function leafiness(samples, at, step, sampleM) {
  const ahead = samples[at + step] - samples[at];
  const behind = samples[at - step] - samples[at];
  return eased(sampleM * Math.max(Math.min(ahead, behind), -Math.max(ahead, behind))) -
    STEP_WEIGHT * eased(sampleM * Math.max(Math.abs(ahead), Math.abs(behind)));
}

/** @param {PlaneInput} input @returns {Float32Array} Four values a texel, in rows of ROUGH_SIDE. */
function roughTraits(input) {
  const { kinds } = input.window();
  const samples = input.model?.tops ?? input.window().samples;
  const { cell, range, exaggeration } = input.settings;
  const { level } = input.own.tile;
  const sampleM = range / FULL_SAMPLE;
  const slopes = cell.map((metres) => (sampleM * exaggeration) / 2 ** level / metres);
  const horizons = Array.from({ length: PERIOD ** 2 }, (_, i) =>
    horizonOf(i % PERIOD, Math.floor(i / PERIOD), level, slopes[0]));
  const guesses = level === 0 && kinds.includes(KIND.unknown);
  const rough = new Float32Array(4 * ROUGH_SIDE ** 2);
  for (let y = 0, i = 0; y < ROUGH_SIDE; y++) {
    for (let x = 0, at = windowAt(-APRON - 2, 2 * y - APRON - 2); x < ROUGH_SIDE; x++, at += 2) {
      const falling = samples[at + WINDOW + 1] - samples[at - WINDOW - 1];
      const rising = samples[at - WINDOW + 1] - samples[at + WINDOW - 1];
      const east = (slopes[0] / 8) * (2 * (samples[at + 1] - samples[at - 1]) + falling + rising);
      const south = (slopes[1] / 8) * (2 * (samples[at + WINDOW] - samples[at - WINDOW]) + falling - rising);
      const weight = -0.5 / (Math.sqrt(east * east + south * south) + HALF_FACING_RISE);
      const { near, far, nearSlope, farSlope } = horizons[((y + 3) % PERIOD) * PERIOD + ((x + 3) % PERIOD)];
      let hidden = 0;
      for (let way = 0; way < 4; way++) {
        const slope = Math.max(nearSlope * (samples[at + near[way]] - samples[at]),
          farSlope * (samples[at + far[way]] - samples[at]), 0);
        hidden += slope / Math.sqrt(1 + slope * slope);
      }
      const leaves = guesses ? leafiness(samples, at, 1, sampleM) + leafiness(samples, at, WINDOW, sampleM) +
        leafiness(samples, at, WINDOW + 1, sampleM) + leafiness(samples, at, WINDOW - 1, sampleM) : 0;
      rough[i++] = 0.5 + weight * east;
      rough[i++] = 0.5 + weight * south;
      rough[i++] = 1 - hidden / 4;
      rough[i++] = 0.5 + (FOLIAGE_GAIN * leaves) / 4;
    }
  }
  return rough;
}

/** @param {PlaneInput} input @returns {Uint8Array} */
function makeTraits(input) {
  const rough = roughTraits(input);
  const traits = new Uint8Array(4 * TRAITS_SIDE ** 2);
  const row = 4 * ROUGH_SIDE;
  const sums = new Float32Array(row);
  for (let y = 0, to = 0; y < TRAITS_SIDE; y++) {
    for (let i = 0, at = y * row; i < row; i++, at++) {
      sums[i] = rough[at] + rough[at + row] + rough[at + 2 * row] + rough[at + 3 * row];
    }
    for (let i = 0; i < 4 * TRAITS_SIDE; i++) {
      traits[to++] = 0.5 + (255 / PERIOD ** 2) * (sums[i] + sums[i + 4] + sums[i + 8] + sums[i + 12]);
    }
  }
  return traits;
}
