// Trees. As viewer/model/crowns.c, which explains it.
'use strict';

const CANOPY_BLUR_M = 0.8;
const LONGEST_BLUR = 8;
const LEAST_LOBE_M2 = 3;
const SPREAD_SIGMAS = 2.35;
const CORE_SIGMAS = 1.9;
const CORE_HEIGHT = 0.92;
const TRUNK_SHARE = 0.26;
const HEADROOM_M = 2.3;
const HEADROOM_SHARE = 0.4;
const DEEPEST_CROWN = 3;
const TREE_REACH = 0.3;
const TRUNK_GIRTH = 0.014;
const FURTHEST_TRUNK_CELLS = 12;
const RIMS = 16;
const TINTS = 8;
const WIDEST_TRUNK = 7;

/** @param {Site} site @param {number} at @returns {number} */
function canopyAt(site, at) {
  return site.kinds[at] === KIND.tree ? Math.max(site.surface[at] - site.floors[LABEL.ground][at], HEADROOM_M) : 0;
}

/** @param {Site} site @returns {Float32Array} */
function smoothCanopy(site) {
  const canopy = site.surface.map((_, at) => canopyAt(site, at)), rows = new Float32Array(SITE_CELLS);
  for (let pass = 0; pass < 2; pass++) { // as hg_negate_most
    for (let i = 1; i < SITE_CELLS - 1; i++) {
      rows[i] = Math.max(canopy[i - 1], canopy[i], canopy[i + 1]);
    }
    for (let i = SITE; i < SITE_CELLS - SITE; i++) {
      canopy[i] = -Math.max(rows[i - SITE], rows[i], rows[i + SITE]);
    }
  }
  blur(canopy, Math.min(Math.round(CANOPY_BLUR_M / site.cell), LONGEST_BLUR));
  return canopy;
}

/** @param {Float32Array} canopy @param {number} at @returns {number} */
function stepUphill(canopy, at) {
  let best = at;
  for (let i = 0; at >= SITE_FIRST && at < SITE_END && i < 8; i++) {
    const other = at + AROUND[i];
    best = canopy[other] > canopy[best] || (canopy[other] === canopy[best] && other > best) ? other : best;
  }
  return best;
}

/** @param {Site} site @returns {Lobe[]} The highest first. */
function findLobes(site) {
  const canopy = smoothCanopy(site), lobeOf = new Int32Array(SITE_CELLS).fill(-1);
  /** @type {{sums: number[], top: number}[]} */
  const lobes = [];
  for (let at = SITE_FIRST; at < SITE_END; at++) {
    if (site.kinds[at] !== KIND.tree) {
      continue;
    }
    const path = [];
    let top = at;
    while (lobeOf[top] < 0) {
      const next = stepUphill(canopy, top);
      lobeOf[top] = next === top ? lobes.push({ sums: [0, 0, 0, 0, 0, 0], top: 0 }) - 1 : -1;
      path.push(top);
      top = next;
    }
    path.forEach((passed) => (lobeOf[passed] = lobeOf[top]));
    const lobe = lobes[lobeOf[top]], { sums } = lobe, x = at % SITE, y = (at / SITE) | 0;
    sums[0]++, sums[1] += x, sums[2] += y, sums[3] += x * x, sums[4] += x * y, sums[5] += y * y;
    lobe.top = Math.max(lobe.top, canopyAt(site, at));
  }
  return lobes.filter(({ sums }) => sums[0] * site.cell ** 2 >= LEAST_LOBE_M2)
    .map((lobe) => ({ ...lobe, ...spreadOf(lobe.sums), whole: [0, 0, 0, 0, 0, 0] }))
    .sort((a, b) => b.top - a.top || a.x - b.x);
}

/** @param {Site} site @param {Spread} m @param {number} sigmas @param {number} top @param {number} tint */
function addCrown({ cell, foliage }, m, sigmas, top, tint) {
  const scale = sigmas ** 2 / m.n, round = (m.xx + m.yy) / 8 + m.n / 12;
  const xx = scale * (0.75 * m.xx + round), xy = scale * 0.75 * m.xy, yy = scale * (0.75 * m.yy + round);
  const area = xx * yy - xy * xy;
  const trunk = Math.max(TRUNK_SHARE * top, Math.min(HEADROOM_M, HEADROOM_SHARE * top));
  const half = Math.min(top - trunk, DEEPEST_CROWN * area ** 0.25 * cell) / 2;
  const [left, right, upper, lower] = [m.x - xx ** 0.5 + 1, m.x + xx ** 0.5, m.y - yy ** 0.5 + 1, m.y + yy ** 0.5]
    .map((place) => clamp(Math.floor(place), 0, SITE - 1));
  for (let y = upper; y <= lower; y++) {
    for (let x = left, at = y * SITE + x; x <= right; x++, at++) {
      const rim = (yy * (x - m.x) ** 2 - 2 * xy * (x - m.x) * (y - m.y) + xx * (y - m.y) ** 2) / area;
      if (rim < 1) {
        const reach = half * Math.sqrt(1 - rim), isFirst = foliage.top[at] === 0;
        foliage.tint[at] = top - half + reach > foliage.top[at] ? tint : foliage.tint[at];
        foliage.top[at] = Math.max(foliage.top[at], top - half + reach);
        foliage.bottom[at] = Math.min(isFirst ? top : foliage.bottom[at], top - half - reach);
        foliage.rim[at] = Math.min(isFirst ? RIMS : foliage.rim[at], rim * RIMS);
      }
    }
  }
}

/** @param {Site} site @param {Lobe} tree */
function addTrunk({ cell, foliage, inner, outer }, tree) {
  const whole = spreadOf(tree.whole), middle = Math.round(whole.y) * SITE + Math.round(whole.x);
  let best = -1, least = FURTHEST_TRUNK_CELLS ** 2;
  for (let reach = 0; reach ** 2 < least; reach++) {
    for (let i = 0; i < (2 * reach + 1) ** 2; i++) {
      const east = (i % (2 * reach + 1)) - reach, south = Math.floor(i / (2 * reach + 1)) - reach;
      const at = clamp(middle + south * SITE + east, 0, SITE_CELLS - 1);
      if (east ** 2 + south ** 2 < least && foliage.top[at] > 0 && inner[at] === LABEL.ground &&
        outer[at] === LABEL.ground) {
        least = east ** 2 + south ** 2;
        best = at;
      }
    }
  }
  if (best >= 0) {
    foliage.trunk[best] = clamp(Math.ceil((2 * TRUNK_GIRTH * tree.top * WIDEST_TRUNK) / cell), 1, WIDEST_TRUNK);
  }
}

/** @param {Site} site @param {number} x @param {number} y @returns {number} */
function tintAt(site, x, y) {
  return ((Math.imul(site.x + (x | 0), 0x9e3779b1) ^ Math.imul(site.y + (y | 0), 0x85ebca77)) >>> 16) % TINTS;
}

/** @param {Site} site */
function plantTrees(site) {
  for (let at = 0; site.isCoarse && at < SITE_CELLS; at++) {
    site.foliage.top[at] = canopyAt(site, at);
    site.foliage.tint[at] = tintAt(site, at % SITE, at / SITE);
  }
  const lobes = site.isCoarse || !site.kinds.includes(KIND.tree) ? [] : findLobes(site);
  /** @type {Lobe[]} */
  const trees = [];
  const tints = lobes.map((own) => {
    const tree = trees.find(({ x, y, top }) =>
      (x - own.x) ** 2 + (y - own.y) ** 2 < ((TREE_REACH * top) / site.cell) ** 2) ?? own;
    if (tree === own) {
      trees.push(own);
    }
    tree.whole = tree.whole.map((sum, i) => sum + own.sums[i]);
    return tintAt(site, tree.x, tree.y);
  });
  lobes.forEach((lobe, i) => {
    addCrown(site, lobe, SPREAD_SIGMAS, lobe.top, tints[i]);
    if (lobe.whole[0] > lobe.n) {
      addCrown(site, spreadOf(lobe.whole), CORE_SIGMAS, CORE_HEIGHT * lobe.top, tints[i]);
    }
  });
  trees.forEach((tree) => addTrunk(site, tree));
}
