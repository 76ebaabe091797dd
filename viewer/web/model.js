// The model of one tile, packed for shaders/cell.glsl. As viewer/model/model.c, which explains it.
// These scripts run in a worker; see modeller.js.
'use strict';

const COARSEST_FACET_M = 1.01;
const STEEPEST_SLOPE = 8;
const FOLIAGE_STEP_M = 0.4;
const PIER_M = 1;
const PIER_SPACING_M = 12;
const PIER_CLEARANCE_M = 3.5;
const SLOPE_STEPS = 127;
const PAST_THE_MAP_CELLS = 2;

/** @param {ModelInput} input @returns {Site} */
function openSite({ samples, kinds, map, level, cell, min, range, isAboveGround }) {
  const floats = () => new Float32Array(SITE_CELLS), bytes = () => new Uint8Array(SITE_CELLS);
  const labels = () => new Uint16Array(SITE_CELLS);
  const inside = map.map((cells, i) => clamp(cells + (i < 2 ? -1 : 1) * PAST_THE_MAP_CELLS, SITE_RIM, SITE - SITE_RIM));
  const site = {
    cell, x: -map[0], y: -map[1], inside, isCoarse: level > 0 && cell > COARSEST_FACET_M, isAboveGround,
    zero: Math.max(-min, 0), facets: [], kinds: bytes().fill(KIND.outside), isWet: bytes(), labels: labels(),
    surface: floats(), floors: [floats(), floats(), floats()], inner: labels(), outer: labels(),
    lines: new Uint32Array(SITE_CELLS),
    foliage: { top: floats(), bottom: floats(), rim: bytes(), tint: bytes(), trunk: bytes() },
  };
  for (let y = inside[1]; y < inside[3]; y++) {
    site.kinds.set(kinds.subarray(y * SITE + inside[0], y * SITE + inside[2]), y * SITE + inside[0]);
  }
  for (let at = 0, sample = Math.fround(range / FULL_SAMPLE); at < SITE_CELLS; at++) {
    site.surface[at] = sample * samples[at];
  }
  return site;
}

/** @param {Site} site @param {number} label @param {number} at @param {number} step @returns {number} */
function riseOf(site, label, at, step) {
  if (label >= LABEL.firstFacet) {
    const facet = site.facets[label - LABEL.firstFacet];
    return step === 1 ? facet.east : facet.south;
  }
  if (label === LABEL.column) {
    const before = site.labels[at - step] === label ? site.surface[at] - site.surface[at - step] : 0;
    const after = site.labels[at + step] === label ? site.surface[at + step] - site.surface[at] : 0;
    return clamp(0, Math.min(before, after), Math.max(before, after));
  }
  return label === LABEL.ground || label === LABEL.deck
    ? (site.floors[label][at + step] - site.floors[label][at - step]) / 2 : 0;
}

/** @param {Site} site @param {number} at @returns {number} */
function underDeck({ x, y, cell, inner, floors, isWet, isCoarse }, at) {
  const side = Math.ceil(PIER_M / cell), spacing = Math.ceil(PIER_SPACING_M / cell);
  const isPier = !isCoarse && (x + (at % SITE)) % spacing < side && (y + ((at / SITE) | 0)) % spacing < side &&
    inner[at] === LABEL.deck && floors[LABEL.deck][at] - floors[isWet[at]][at] > PIER_CLEARANCE_M;
  return isPier ? LABEL.deck : isWet[at];
}

class Packer {
  /** @param {Site} site @param {number} range */
  constructor(site, range) {
    this.site = site;
    this.stepsPerM = FULL_SAMPLE / (range + SINK_M);
    this.samplesPerM = FULL_SAMPLE / Math.max(range, 1e-6);
    this.z = 0.5; // of the last plane
    this.peak = 0.5; // of the cell so far
  }

  /** @param {number} rise @returns {number} */
  packRise(rise) {
    const share = Math.min(Math.abs(rise) / (STEEPEST_SLOPE * this.site.cell), 1);
    return (SLOPE_STEPS * (1 + Math.sign(rise) * Math.sqrt(share)) + 0.5) | 0;
  }

  /** @param {number} label @param {number} at @returns {number} */
  packPlane(label, at) {
    const east = riseOf(this.site, label, at, 1), south = riseOf(this.site, label, at, SITE);
    this.z = label === LABEL.outside ? 0 : labelHeight(this.site, label, at);
    this.peak = Math.max(this.peak, this.z + (Math.abs(east) + Math.abs(south)) / 2);
    return (clamp((this.z + SINK_M) * this.stepsPerM, 0, FULL_SAMPLE) + 0.5) | (this.packRise(east) << 16) |
      (this.packRise(south) << 24);
  }

  /** @param {number} at @param {Uint32Array} words @param {number} to */
  packCell(at, words, to) {
    const { site } = this, { foliage } = site;
    const inner = site.inner[at], under = site.outer[at] === LABEL.deck ? underDeck(site, at) : site.outer[at];
    this.peak = -Infinity;
    words[to] = this.packPlane(inner, at);
    words[to + 1] = under === inner ? words[to] : this.packPlane(under, at);
    words[to + 2] = site.lines[at];
    words[to + 3] = (KIND.outside - kindOfLabel(site, inner)) | ((KIND.outside - kindOfLabel(site, under)) << 3);
    if (foliage.top[at] > 0 && inner !== LABEL.outside) {
      const ground = site.floors[LABEL.ground][at] - this.z;
      const top = clamp((ground + foliage.top[at]) / FOLIAGE_STEP_M + 0.5, 0, 255) | 0;
      const bottom = clamp((ground + foliage.bottom[at]) / FOLIAGE_STEP_M + 0.5, 0, 255) | 0;
      words[to + 3] |= (foliage.trunk[at] << 6) | (foliage.tint[at] << 9) | (foliage.rim[at] << 12) | (bottom << 16) |
        (top << 24);
      this.peak = Math.max(this.peak, this.z + FOLIAGE_STEP_M * top);
    }
  }

  /** @returns {Model} */
  pack() {
    const { site, samplesPerM } = this;
    const cells = new Uint32Array(4 * TILE * TILE), peaks = new Uint16Array(TILE * TILE);
    const tops = new Uint16Array(SITE_CELLS);
    const slack = 1 / this.stepsPerM + 1 / samplesPerM + site.cell / 32;
    for (let i = 0; i < peaks.length; i++) {
      this.packCell((((i / TILE) | 0) + SITE_MARGIN) * SITE + (i % TILE) + SITE_MARGIN, cells, 4 * i);
      peaks[i] = clamp((this.peak + slack) * samplesPerM + 0.5, 0, FULL_SAMPLE);
    }
    for (let at = 0; at < SITE_CELLS; at++) {
      const crown = site.foliage.top[at] > 0 ? site.floors[LABEL.ground][at] + site.foliage.top[at] : 0;
      tops[at] = clamp(Math.max(labelHeight(site, site.labels[at], at), crown) * samplesPerM + 0.5, 0, FULL_SAMPLE);
    }
    return { cells, peaks, tops };
  }
}

/** @param {ModelInput} input @returns {Model} */
function buildModel(input) {
  const site = openSite(input);
  layFloors(site);
  if (!site.isCoarse) {
    findFacets(site);
  }
  cutCells(site);
  plantTrees(site);
  return new Packer(site, input.range).pack();
}
