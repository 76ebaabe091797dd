// The site of one tile's model, and its floors. As viewer/model/site.h and floors.c, which explain them.
'use strict';

const SITE_MARGIN = 72;
const SITE = TILE + 2 * SITE_MARGIN;
const SITE_CELLS = SITE * SITE;
const SITE_RIM = 4;
const SITE_FIRST = SITE_RIM * (SITE + 1);
const SITE_END = SITE_CELLS - SITE_FIRST;
const SINK_M = 0.9;
const LABEL = { ground: 0, water: 1, deck: 2, outside: 3, pending: 4, column: 5, firstFacet: 6 };
const LABEL_KINDS = [KIND.ground, KIND.water, KIND.bridge, KIND.outside, KIND.ground, KIND.building];
const AROUND = Int32Array.of(-1, 1, -SITE, SITE, -SITE - 1, SITE + 1, -SITE + 1, SITE - 1);

const SHORE_WEIGHT = 0.2;
const STEEPEST_DECK = 0.25;
const EDGE_TRUST = 0.002;
const CANOPY_M = 12;
const CANOPY_TRUST = 1e-4;
const ARCH_M = 1.5;
const ARCH_BLUR_M = 2.5;
const LONGEST_ARCH_BLUR = 16;
const NEAR_WATER = 0.02;
const LOW_BRIDGE_M = 4;
const HIGH_BRIDGE_M = 6;

/** @param {Site} site @param {number} label @returns {number} */
function kindOfLabel(site, label) {
  return label < LABEL.firstFacet ? LABEL_KINDS[label] : site.facets[label - LABEL.firstFacet].kind;
}

/** @param {Facet} facet @param {number} at @returns {number} */
function facetHeight(facet, at) {
  const row = (at / SITE) | 0;
  return facet.z + facet.east * (at - row * SITE - facet.x) + facet.south * (row - facet.y);
}

/** @param {Site} site @param {number} label @param {number} at @returns {number} */
function labelHeight(site, label, at) {
  return label >= LABEL.firstFacet ? facetHeight(site.facets[label - LABEL.firstFacet], at)
    : label <= LABEL.deck ? site.floors[label][at] : site.surface[at];
}

/** As hg_blur. @param {Float32Array} values @param {number} reach */
function blur(values, reach) {
  const before = new Float32Array(SITE_CELLS);
  for (const step of [1, SITE, 1, SITE]) {
    const span = reach * step;
    const sums = new Float64Array(step);
    before.set(values);
    for (let i = 0; i < 2 * span; i++) {
      sums[i % step] += before[i];
    }
    for (let i = span, line = 0; i < SITE_CELLS - span; i++, line = line + 1 < step ? line + 1 : 0) {
      sums[line] += before[i + span];
      values[i] = sums[line] / (2 * reach + 1);
      sums[line] -= before[i - span];
    }
  }
}

/** @param {number} kind @returns {boolean} */
function hidesFloor(kind) {
  return kind === KIND.tree || kind === KIND.other || kind === KIND.bridge;
}

/** @param {Uint8Array} kinds @param {number} first @param {number} step @param {Float32Array} votes */
function voteAlong(kinds, first, step, votes) {
  const wetnessOf = (/** @type {number} */ kind) => (kind === KIND.outside ? 0 : kind === KIND.water ? 1 : -1);
  let count = 1;
  while (hidesFloor(kinds[first + count * step])) {
    count++;
  }
  const before = wetnessOf(kinds[first - step]);
  const after = wetnessOf(kinds[first + count * step]);
  const weight = (before === after ? 1 : SHORE_WEIGHT) / (count + 1);
  for (let i = 0; i < count; i++) {
    votes[first + i * step] += weight * (before + ((after - before) * (i + 1)) / (count + 1));
  }
}

/** @param {Site} site */
function findWater({ kinds, isWet, isCoarse }) {
  const steps = [1, SITE, SITE + 1, SITE - 1, SITE + 2, SITE - 2, 2 * SITE + 1, 2 * SITE - 1];
  const votes = new Float32Array(SITE_CELLS);
  for (let i = SITE_FIRST; i < SITE_END; i++) {
    for (let j = 0; hidesFloor(kinds[i]) && j < steps.length; j++) {
      if (!hidesFloor(kinds[i - steps[j]])) {
        voteAlong(kinds, i, steps[j], votes);
      }
    }
  }
  const rough = isCoarse ? isWet : new Uint8Array(SITE_CELLS);
  for (let i = 0; i < SITE_CELLS; i++) {
    rough[i] = kinds[i] === KIND.water || votes[i] > 0 ? 1 : 0;
  }
  for (let i = SITE_FIRST; !isCoarse && i < SITE_END; i++) {
    let count = 0;
    for (let at = i - SITE; at <= i + SITE; at += SITE) {
      count += rough[at - 1] + rough[at] + rough[at + 1];
    }
    isWet[i] = count > 4 ? 1 : 0;
  }
}

/** @param {Float32Array} values @param {Float32Array} trust @param {number} side */
function fillIn(values, trust, side) {
  const half = (side + 1) >> 1;
  const means = new Float32Array(half * half);
  const sums = new Float32Array(half * half);
  for (let y = 0, i = 0; y < side; y++) {
    for (let x = 0; x < side; x++, i++) {
      means[(y >> 1) * half + (x >> 1)] += trust[i] * values[i];
      sums[(y >> 1) * half + (x >> 1)] += trust[i];
    }
  }
  for (let i = 0; i < half * half; i++) {
    means[i] = sums[i] > 0 ? means[i] / sums[i] : 0;
    sums[i] = Math.min(sums[i], 1);
  }
  if (half > 1) {
    fillIn(means, sums, half);
  }
  for (let y = 0, i = 0; y < side; y++) {
    const near = (y >> 1) * half;
    const far = clamp((y >> 1) + 2 * (y & 1) - 1, 0, half - 1) * half;
    for (let x = 0; x < side; x++, i++) {
      const next = clamp((x >> 1) + 2 * (x & 1) - 1, 0, half - 1);
      const wide = (9 * means[near + (x >> 1)] + 3 * (means[near + next] + means[far + (x >> 1)]) + means[far + next]);
      values[i] += (wide / 16 - values[i]) * (1 - trust[i]);
    }
  }
}

/** @param {Site} site @param {number} label */
function spreadFloor({ kinds, surface, floors, cell, isCoarse }, label) {
  const step = label === LABEL.deck ? STEEPEST_DECK * cell : Infinity;
  const floor = floors[label];
  const trust = new Float32Array(SITE_CELLS);
  floor.set(surface);
  for (let i = SITE_FIRST; i < SITE_END; i++) {
    if (kinds[i] === LABEL_KINDS[label]) {
      let isInside = true;
      for (let j = 0; j < 4; j++) {
        isInside &&= kinds[i + AROUND[j]] === kinds[i] && Math.abs(surface[i + AROUND[j]] - floor[i]) < step;
      }
      trust[i] = isInside ? 1 : EDGE_TRUST;
    } else if (label === LABEL.ground && kinds[i] === KIND.tree) {
      floor[i] -= CANOPY_M;
      trust[i] = CANOPY_TRUST;
    }
  }
  fillIn(floor, trust, SITE);
  if (!isCoarse && label !== LABEL.water) {
    blur(floor, 1);
  }
}

/** @param {Site} site */
function archDecks({ kinds, isWet, floors, cell, zero }) {
  const eased = (/** @type {number} */ share) => clamp(share, 0, 1) ** 2 * (3 - 2 * clamp(share, 0, 1));
  const wetness = new Float32Array(isWet);
  const deck = floors[LABEL.deck];
  const reach = clamp(Math.round(ARCH_BLUR_M / cell), 1, LONGEST_ARCH_BLUR);
  blur(wetness, reach);
  const nearness = wetness.slice();
  blur(nearness, reach);
  for (let i = 0; i < kinds.length; i++) {
    if (nearness[i] > 0) {
      const isLow = 1 - eased((deck[i] - zero - LOW_BRIDGE_M) / (HIGH_BRIDGE_M - LOW_BRIDGE_M));
      deck[i] += (zero + ARCH_M * wetness[i] ** 2 - deck[i]) * isLow * eased(nearness[i] / NEAR_WATER);
    }
  }
}

/** @param {Site} site */
function layFloors(site) {
  const { kinds, labels, isWet, isCoarse, isAboveGround } = site;
  if (kinds.includes(KIND.water)) {
    findWater(site);
  }
  for (const label of [LABEL.ground, LABEL.water, LABEL.deck]) {
    if (isAboveGround && label !== LABEL.deck) {
      site.floors[label].fill(site.zero - (label === LABEL.water ? SINK_M : 0));
    } else if (label === LABEL.ground || kinds.includes(LABEL_KINDS[label])) {
      spreadFloor(site, label);
    }
  }
  if (isAboveGround && kinds.includes(KIND.bridge)) {
    archDecks(site);
  }
  for (let i = 0; i < SITE_CELLS; i++) {
    const kind = kinds[i];
    const stands = kind === KIND.building || (kind === KIND.other && isWet[i] && !isCoarse);
    labels[i] = kind === KIND.unknown ? LABEL.column : stands ? (isCoarse ? LABEL.column : LABEL.pending)
      : kind === KIND.outside ? LABEL.outside : kind === KIND.bridge ? LABEL.deck : isWet[i];
    site.surface[i] -= isAboveGround && kind === KIND.other ? SINK_M : 0;
  }
}
