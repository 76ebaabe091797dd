// The sample below which a point is in shadow. As viewer/terrain/shadows.c, which explains it.
'use strict';

const MODEL_RIM = 4;
const STRIP_STEPS = 16;
const LONGEST_SHADOW_CELLS = 1e6;

/**
 * @param {PlaneSettings} settings @param {number} level
 * @returns {{axis: number, sign: number, drift: number, drop: number}}
 */
function sunlightOf({ cell, range, exaggeration, sun }, level) {
  const way = [-Math.sin(radians(sun[0])) / cell[0], Math.cos(radians(sun[0])) / cell[1]];
  const axis = Math.abs(way[1]) >= Math.abs(way[0]) ? 1 : 0;
  const dropM = (Math.tan(radians(Math.min(sun[1], 89.99))) / Math.abs(way[axis])) * 2 ** level;
  const drop = clamp((dropM / Math.max(range * exaggeration, 1e-9)) * FULL_SAMPLE, 1e-9, FULL_SAMPLE);
  return { axis, sign: Math.sign(way[axis]), drift: way[1 - axis] / way[axis], drop };
}

/** @param {PlaneSettings} settings @param {Tile} tile @param {number} rise @returns {Bounds} */
function shadowReach(settings, tile, rise) {
  const { axis, sign, drift, drop } = sunlightOf(settings, tile.level);
  const along = -sign * clamp((rise / drop) * 2 ** tile.level, 0, LONGEST_SHADOW_CELLS);
  return squareOf(tile, APRON + 2).map((cells, i) =>
    cells + (i < 2 ? Math.min : Math.max)(i % 2 === axis ? along : along * drift, 0));
}

class Sweep {
  /** @param {PlaneInput} input */
  constructor({ own, neighbours, settings, model }) {
    const { level, x, y } = own.tile;
    const sun = sunlightOf(settings, level);
    const cells = cellsOfLevel(neighbours.size, level);
    const corner = [x * TILE - APRON, y * TILE - APRON];
    this.neighbours = neighbours;
    this.model = model;
    this.origin = [x * TILE - MARGIN, y * TILE - MARGIN];
    this.level = level;
    this.sun = sun;
    this.steps = cells[sun.axis];
    this.across = cells[1 - sun.axis];
    this.firstStep = corner[sun.axis] + (sun.sign > 0 ? 0 : SLOT - 1);
    this.firstCell = corner[1 - sun.axis];
    this.lines = this.linesFrom(this.firstStep);
    this.tops = new Float64Array(this.lines[1] - this.lines[0] + 1).fill(-Infinity);
    this.samples = new Uint16Array(this.tops.length + 1);
  }

  /** @param {number} step @returns {number} */
  shiftAt(step) {
    return Math.floor(step * this.sun.drift) | 0;
  }

  /** @param {number} step @returns {number} */
  dropUntil(step) {
    return (step - this.firstStep) * this.sun.sign * this.sun.drop;
  }

  /** @param {number} step @returns {number[]} The first and last line that cross the slot from there on. */
  linesFrom(step) {
    const shifts = [this.shiftAt(step), this.shiftAt(this.firstStep + this.sun.sign * (SLOT - 1))];
    return [this.firstCell - 1 - Math.max(...shifts), this.firstCell + SLOT - 1 - Math.min(...shifts)];
  }

  /** @param {number} step @param {number} first @param {number} count */
  takeModel(step, first, count) {
    const { model, origin, sun: { axis } } = this;
    const [at, from] = [step - origin[axis], first - origin[1 - axis]];
    const [stepStride, stride] = axis ? [WINDOW, 1] : [1, WINDOW];
    const end = model && at >= MODEL_RIM && at < WINDOW - MODEL_RIM ? Math.min(from + count, WINDOW - MODEL_RIM) : 0;
    for (let i = Math.max(from, MODEL_RIM); model && i < end; i++) {
      this.samples[i - from] = model.tops[at * stepStride + i * stride];
    }
  }

  /** @param {number} step @param {number[]} lines */
  castFrom(step, lines) {
    const { level, tops, samples } = this;
    const shift = this.shiftAt(step);
    const first = Math.max(lines[0], -1 - shift);
    const count = Math.min(lines[1], this.across - 1 - shift) - first + 1;
    if (count <= 0 || step < 0 || step >= this.steps) {
      return;
    }
    this.neighbours.readLine({ level, isColumn: this.sun.axis === 0, at: step, from: first + shift },
      samples.subarray(0, count + 1));
    this.takeModel(step, first + shift, count + 1);
    const share = step * this.sun.drift - shift;
    const drop = this.dropUntil(step);
    for (let i = 0, line = first - this.lines[0]; i < count; i++, line++) {
      const top = samples[i] + (samples[i + 1] - samples[i]) * share + drop;
      tops[line] = top > tops[line] ? top : tops[line];
    }
  }

  /** @param {number} lowest */
  castFromBeyond(lowest) {
    const { axis, sign } = this.sun;
    let stride = 1;
    for (let near = this.firstStep - sign; sign > 0 ? near >= 0 : near < this.steps;) {
      const least = lowest - this.dropUntil(near);
      if (least >= FULL_SAMPLE) {
        return;
      }
      const count = STRIP_STEPS * stride;
      const ends = [near, near - sign * (count - 1)];
      const shifts = ends.map((step) => this.shiftAt(step));
      const spans = [[Math.min(...ends), Math.max(...ends) + 1],
        [this.lines[0] + Math.min(...shifts), this.lines[1] + Math.max(...shifts) + 2]];
      const [x, y] = axis ? spans.reverse() : spans;
      const { finestLevel, highest } = this.neighbours.sourcesOf(this.level, [x[0], y[0], x[1], y[1]]);
      stride = 1 << (finestLevel - this.level);
      for (let i = 0; highest > least && i < count; i++) {
        if (((near - sign * i) & (stride - 1)) === stride >> 1) {
          this.castFrom(near - sign * i, this.lines);
        }
      }
      near -= sign * count;
    }
  }

  /** @param {number} step @param {Uint16Array} shadows */
  writeStep(step, shadows) {
    const { tops } = this;
    const { axis, sign, drift } = this.sun;
    const [stepStride, cellStride] = axis ? [SLOT, 1] : [1, SLOT];
    const share = step * drift - this.shiftAt(step);
    const drop = this.dropUntil(step);
    const line = this.firstCell - 1 - this.shiftAt(step) - this.lines[0];
    const first = (step - this.firstStep + (sign > 0 ? 0 : SLOT - 1)) * stepStride;
    for (let i = 0, before = Math.max(tops[line] - drop, 0); i < SLOT; i++) {
      const after = Math.max(tops[line + i + 1] - drop, 0);
      shadows[first + i * cellStride] = after + (before - after) * share;
      before = after;
    }
  }
}

/** @param {PlaneInput} input @returns {Uint16Array} */
function makeShadows(input) {
  const sweep = new Sweep(input);
  const shadows = new Uint16Array(SLOT * SLOT);
  sweep.castFromBeyond(input.own.lowest);
  for (let i = 0; i < SLOT; i++) {
    const step = sweep.firstStep + sweep.sun.sign * i;
    sweep.writeStep(step, shadows);
    sweep.castFrom(step, sweep.linesFrom(step));
  }
  return shadows;
}
