// Roofs and boats as planes. As viewer/model/facets.c, which explains it.
'use strict';

const STEEPEST_ROOF = 3.5;
const WORST_MISS_M = 0.9;
const BORDER_M = 0.2;
const SPIRE_M = 4;
const FIRST_REFIT_CELLS = 12;
const LAST_ROUNDS = 3;
const SMOOTHING_ROUNDS = 3;
const BRANCH_CELLS = 8;
const BLOCK_CELLS = Int32Array.of(0, 1, SITE, SITE + 1);

/** @type {Tier[]} */
const TIERS = [
  { kind: KIND.building, isLevel: false, roughest: 0.1, tolerance: 0.14, leastCells: 14, settling: 0 },
  { kind: KIND.building, isLevel: false, roughest: 0.4, tolerance: 0.25, leastCells: 9, settling: 0.3 },
  { kind: KIND.other, isLevel: true, roughest: 0.6, tolerance: 0.8, leastCells: 20, settling: 0.45 },
  { kind: KIND.building, isLevel: true, roughest: 0.7, tolerance: 0.5, leastCells: 6, settling: 0.8 },
  { kind: KIND.building, isLevel: true, roughest: 2, tolerance: 1.2, leastCells: 8, settling: 1.5 },
];

/** @param {Site} site @param {number} at @param {Tier} tier @returns {Facet | null} */
function seedFacet({ surface: z, labels, cell }, at, { kind, isLevel, roughest }) {
  const [x, y] = [at % SITE, (at / SITE) | 0];
  if (isLevel) {
    const low = Math.min(z[at], z[at + 1], z[at + SITE], z[at + SITE + 1]);
    const high = Math.max(z[at], z[at + 1], z[at + SITE], z[at + SITE + 1]);
    return high - low < roughest ? { z: (low + high) / 2, east: 0, south: 0, x, y, cells: 0, kind } : null;
  }
  let sum = z[at];
  for (let i = 0; i < 8; i += 2) {
    const step = AROUND[i];
    if (Math.abs(z[at + step] + z[at - step] - 2 * z[at]) > roughest || labels[at + step] !== LABEL.pending ||
      labels[at - step] !== LABEL.pending) {
      return null;
    }
    sum += z[at + step] + z[at - step];
  }
  const falling = z[at + SITE + 1] - z[at - SITE - 1];
  const rising = z[at - SITE + 1] - z[at + SITE - 1];
  const east = (z[at + 1] - z[at - 1] + falling + rising) / 6;
  const south = (z[at + SITE] - z[at - SITE] + falling - rising) / 6;
  return Math.hypot(east, south) < STEEPEST_ROOF * cell ? { z: sum / 9, east, south, x, y, cells: 0, kind } : null;
}

/** @param {Site} site @param {number} at @returns {boolean} */
function isNearTree({ kinds }, at) {
  let isNear = false;
  for (let row = at - BRANCH_CELLS * SITE; row <= at + BRANCH_CELLS * SITE; row += SITE) {
    for (let other = row - BRANCH_CELLS; other <= row + BRANCH_CELLS; other++) {
      isNear ||= kinds[other] === KIND.tree;
    }
  }
  return isNear;
}

class Grower {
  /** @param {Site} site */
  constructor(site) {
    this.site = site;
    this.members = new Int32Array(SITE_CELLS);
    this.blocks = new Int32Array(SITE_CELLS);
    this.tried = new Int32Array(SITE_CELLS);
    this.tries = 0;
    let count = 0;
    for (let at = 0; at < SITE_CELLS; at++) {
      this.members[count] = at;
      count += site.labels[at] === LABEL.pending ? 1 : 0;
    }
    this.pending = this.members.slice(0, count);
  }

  /** @param {Facet} facet @param {Tier} tier */
  refit(facet, tier) {
    let [x, y, z, xx, xy, yy, xz, yz] = [0, 0, 0, 0, 0, 0, 0, 0];
    const n = facet.cells;
    for (let i = 0; i < n; i++) {
      const at = this.members[i];
      const east = (at % SITE) - facet.x, south = ((at / SITE) | 0) - facet.y, up = this.site.surface[at];
      x += east, y += south, z += up;
      xx += east * east, xy += east * south, yy += south * south;
      xz += east * up, yz += south * up;
    }
    xx -= (x * x) / n, xy -= (x * y) / n, yy -= (y * y) / n, xz -= (x * z) / n, yz -= (y * z) / n;
    const gain = tier.isLevel ? 0 : 1 / (xx * yy - xy * xy);
    facet.east = gain * (xz * yy - yz * xy);
    facet.south = gain * (yz * xx - xz * xy);
    facet.z = (z - facet.east * x - facet.south * y) / n;
  }

  /** @param {Facet} facet @param {number} label @param {number} block @param {number} tolerance @returns {boolean} */
  takesBlock(facet, label, block, tolerance) {
    const { labels, kinds, surface } = this.site;
    for (let i = 0; i < 4; i++) {
      const at = block + BLOCK_CELLS[i];
      if (labels[at] !== label && (labels[at] !== LABEL.pending || kinds[at] !== facet.kind ||
        Math.abs(facetHeight(facet, at) - surface[at]) > tolerance)) {
        return false;
      }
    }
    return true;
  }

  /** @param {Facet} facet @param {number} seed @param {Tier} tier */
  grow(facet, seed, tier) {
    const { site, members, blocks, tried } = this;
    const label = LABEL.firstFacet + site.facets.length;
    const tolerance = tier.tolerance * Math.hypot(1, facet.east / site.cell, facet.south / site.cell);
    blocks[0] = seed;
    tried[seed] = ++this.tries;
    for (let next = 0, count = 1, refitCells = FIRST_REFIT_CELLS; next < count; next++) {
      const block = blocks[next];
      if (!this.takesBlock(facet, label, block, tolerance)) {
        continue;
      }
      for (let i = 0; i < 4; i++) {
        if (site.labels[block + BLOCK_CELLS[i]] !== label) {
          site.labels[block + BLOCK_CELLS[i]] = label;
          members[facet.cells++] = block + BLOCK_CELLS[i];
        }
        if (tried[block + AROUND[i]] !== this.tries) {
          tried[block + AROUND[i]] = this.tries;
          blocks[count++] = block + AROUND[i];
        }
      }
      if (facet.cells >= refitCells) {
        this.refit(facet, tier);
        refitCells *= 2;
      }
    }
    if (facet.cells >= tier.leastCells && label <= FULL_SAMPLE) {
      this.refit(facet, tier);
      site.facets.push(facet);
    } else {
      members.subarray(0, facet.cells).forEach((at) => (site.labels[at] = LABEL.pending));
    }
  }

  /** @param {number} at @param {number} reach @param {number} tolerance @returns {number} */
  nearestLabel(at, reach, tolerance) {
    const { site } = this;
    let best = LABEL.pending, least = tolerance, leastOver = Infinity;
    for (let row = at - reach * SITE; row <= at + reach * SITE; row += SITE) {
      for (let other = row - reach; other <= row + reach; other++) {
        const label = site.labels[other] <= LABEL.deck ? site.isWet[at] : site.labels[other];
        leastOver = site.kinds[other] === KIND.building ? leastOver : 0;
        if (label !== best &&
          (label < LABEL.firstFacet ? label <= LABEL.deck : kindOfLabel(site, label) === site.kinds[at])) {
          const over = site.surface[at] - labelHeight(site, label, at);
          leastOver = Math.min(leastOver, over);
          best = Math.abs(over) < least ? label : best;
          least = Math.min(least, Math.abs(over));
        }
      }
    }
    return best !== LABEL.pending && leastOver > SPIRE_M && !isNearTree(site, at) ? LABEL.pending : best;
  }

  /** @param {number} reach @param {number} tolerance */
  settle(reach, tolerance) {
    const { labels } = this.site;
    const chosen = this.pending.map((at) =>
      (labels[at] === LABEL.pending && tolerance > 0 ? this.nearestLabel(at, reach, tolerance) : labels[at]));
    this.pending = this.pending.filter((at, i) => (labels[at] = chosen[i]) === LABEL.pending);
  }
}

/** @param {Site} site @param {number} at @param {number} label @returns {number} */
function borderCost(site, at, label) {
  let others = 0;
  for (let i = 0; i < 8; i++) {
    others += site.labels[at + AROUND[i]] === label ? 0 : 1;
  }
  const miss = site.surface[at] - labelHeight(site, label <= LABEL.water ? LABEL.ground : label, at);
  return Math.min(Math.abs(miss), WORST_MISS_M) + BORDER_M * others;
}

/** @param {Site} site */
function smoothBorders(site) {
  const { labels } = site;
  for (let at = SITE_FIRST; at < SITE_END; at++) {
    const own = labels[at];
    const alike = +(labels[at - 1] === own) + +(labels[at + 1] === own) + +(labels[at - SITE] === own) +
      +(labels[at + SITE] === own);
    if (alike > 2 || site.kinds[at] === KIND.outside) {
      continue;
    }
    let least = borderCost(site, at, own) - (own === LABEL.column ? WORST_MISS_M : 0);
    for (let i = 0; i < 4; i++) {
      const other = labels[at + AROUND[i]];
      const may = other !== own && other !== labels[at] && other !== LABEL.column && other !== LABEL.outside;
      const cost = may ? borderCost(site, at, other) : Infinity;
      labels[at] = cost < least ? other : labels[at];
      least = Math.min(cost, least);
    }
  }
}

/** @param {Site} site */
function findFacets(site) {
  const grower = new Grower(site);
  for (const tier of TIERS) {
    for (const at of grower.pending) {
      const facet = site.labels[at] === LABEL.pending && site.kinds[at] === tier.kind && seedFacet(site, at, tier);
      if (facet) {
        grower.grow(facet, at, tier);
      }
    }
    grower.settle(1, tier.settling);
  }
  for (let round = 0; round < LAST_ROUNDS; round++) {
    grower.settle(2, Infinity);
  }
  grower.pending.forEach((at) => (site.labels[at] = site.kinds[at] === KIND.building ? LABEL.column : LABEL.water));
  for (let round = 0; round < SMOOTHING_ROUNDS; round++) {
    smoothBorders(site);
  }
}
