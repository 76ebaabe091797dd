// Walls, quays and ridges, as upright cuts through the cells. As viewer/model/cuts.c, which explains it.
'use strict';

const BAND_CELLS = 2.3;
const CORNER_CELLS = 1.6;
const CROSSING_CELLS = 0.62;
const CREASE_CELLS = 1.4;
const CREASE_COSINE = 0.7;
const OFFSET_STEPS = 200;
const QUARTER_TURN = 64;
const SEARCH_CELLS = 3;
const FIRST_CUT = SITE_MARGIN - 12;
const UNCUT = 0xff00ff00;
const KIND_RANKS = [0, 0, 4, 0, 1, 3, 2, 5];
/** @type {Line} */
const NO_LINE = { east: 1, south: 0, offset: 1 };

/** @param {Edge[]} edges @returns {Int32Array} The edge that each cell goes to, or -1. */
function claimBands(edges) {
  const nearest = new Int32Array(SITE_CELLS).fill(-1);
  const least = new Float32Array(SITE_CELLS).fill(BAND_CELLS ** 2);
  const from = (/** @type {number} */ a, /** @type {number} */ b) =>
    Math.max(Math.ceil(Math.min(a, b) - BAND_CELLS), FIRST_CUT);
  const to = (/** @type {number} */ a, /** @type {number} */ b) =>
    Math.min(Math.floor(Math.max(a, b) + BAND_CELLS), SITE - 1 - FIRST_CUT);
  edges.forEach((a, number) => {
    const b = edges[a.next], east = b.x - a.x, south = b.y - a.y, square = east * east + south * south;
    for (let y = from(a.y, b.y); a.isOwned && y <= to(a.y, b.y); y++) {
      const first = a.x + east * clamp((y - BAND_CELLS - a.y) / south || 0, 0, 1);
      const last = a.x + east * clamp((y + BAND_CELLS - a.y) / south || 0, 0, 1);
      for (let x = from(first, last), end = to(first, last), at = y * SITE + x; x <= end; x++, at++) {
        const share = clamp(((x - a.x) * east + (y - a.y) * south) / square || 0, 0, 1);
        const apart = (x - a.x - share * east) ** 2 + (y - a.y - share * south) ** 2;
        const distance = Math.fround(apart < CROSSING_CELLS ** 2 ? -Math.sqrt(square) : apart);
        nearest[at] = distance < least[at] ? number : nearest[at];
        least[at] = Math.min(distance, least[at]);
      }
    }
  });
  return nearest;
}

/** @param {Line} line @param {number} sign @returns {Line} */
function scaledLine({ east, south, offset }, sign) {
  const scale = sign / (Math.abs(east) + Math.abs(south));
  return { east: scale * east, south: scale * south, offset: scale * offset };
}

/** @param {Edge} edge @param {number} x @param {number} y @returns {Line} */
function lineOf(edge, x, y) {
  const offset = edge.east * (y - edge.y) - edge.south * (x - edge.x);
  return scaledLine({ east: -edge.south, south: edge.east, offset }, 1);
}

/** @param {Line} line @returns {number} */
function packLine({ east, south, offset }) {
  return (Math.round(QUARTER_TURN * (south >= 0 ? 1 - east : 3 + east)) & 255) |
    (clamp(128 + OFFSET_STEPS * offset, 0, 255) << 8);
}

/** @param {Site} site @param {number} inner @param {number} outer @param {number} at @param {Line} line */
function findCrease(site, inner, outer, at, line) {
  if (inner < LABEL.firstFacet || outer < LABEL.firstFacet) {
    return null;
  }
  const a = site.facets[inner - LABEL.firstFacet], b = site.facets[outer - LABEL.firstFacet];
  const east = a.east - b.east, south = a.south - b.south, ahead = east * line.east + south * line.south;
  if (ahead ** 2 <= CREASE_COSINE ** 2 * (east ** 2 + south ** 2) * (line.east ** 2 + line.south ** 2)) {
    return null;
  }
  const crease = scaledLine({ east, south, offset: facetHeight(a, at) - facetHeight(b, at) }, Math.sign(ahead));
  return Math.abs(crease.offset - line.offset) < CREASE_CELLS ? crease : null;
}

/**
 * @param {Site} site @param {number} at @param {number} inner @param {number} outer @param {Line} first
 * @param {Line} second
 */
function setCut(site, at, inner, outer, first, second) {
  const least = Math.min(first.offset, second.offset), isCut = Math.abs(least) < 0.5;
  site.labels[at] = least > 0 ? inner : outer;
  site.inner[at] = isCut ? inner : site.labels[at];
  site.outer[at] = isCut ? outer : site.labels[at];
  site.lines[at] = isCut ? packLine(first) | (packLine(second) << 16) : UNCUT;
}

class Cutter {
  /** @param {Site} site @param {Uint16Array} keys @param {number[]} ranks @param {Edge[]} edges */
  constructor(site, keys, ranks, edges) {
    this.site = site;
    this.keys = keys;
    this.ranks = ranks;
    this.edges = edges;
    this.labels = site.labels.slice();
  }

  /** @param {number} at @param {number} key @param {Line} line @param {boolean} isInner @returns {number} */
  labelBeside(at, key, line, isInner) {
    const { keys, labels } = this;
    if ((keys[at] === key) === isInner) {
      return labels[at];
    }
    const reach = (isInner ? 1 : -1) * (1 + Math.abs(line.offset));
    const east = reach * line.east, south = reach * line.south;
    const across = at + clamp(Math.round(south), -SEARCH_CELLS, SEARCH_CELLS) * SITE +
      clamp(Math.round(east), -SEARCH_CELLS, SEARCH_CELLS);
    if ((keys[across] === key) === isInner) {
      return labels[across];
    }
    let best = -1, least = Infinity;
    for (let y = -SEARCH_CELLS; y <= SEARCH_CELLS; y++) {
      for (let x = -SEARCH_CELLS; x <= SEARCH_CELLS; x++) {
        const apart = Math.abs(x - east) + Math.abs(y - south);
        if (apart < least && (keys[at + y * SITE + x] === key) === isInner) {
          least = apart;
          best = labels[at + y * SITE + x];
        }
      }
    }
    return best;
  }

  /** @param {number} at @param {Edge} edge */
  cut(at, edge) {
    const x = at % SITE, y = (at / SITE) | 0, next = this.edges[edge.next];
    const toStart = (x - edge.x) ** 2 + (y - edge.y) ** 2, toEnd = (x - next.x) ** 2 + (y - next.y) ** 2;
    const other = toStart < toEnd ? this.edges[edge.before] : next;
    const hasCorner = Math.min(toStart, toEnd) < CORNER_CELLS ** 2 ||
      (x - edge.x) * edge.east + (y - edge.y) * edge.south < 0 ||
      (x - next.x) * edge.east + (y - next.y) * edge.south > 0;
    const isHollow = hasCorner && (edge.east * other.south < edge.south * other.east) === (other === next);
    const first = lineOf(edge, x, y), second = hasCorner ? lineOf(other, x, y) : NO_LINE;
    const depth = (isHollow ? Math.max : Math.min)(first.offset, second.offset);
    const isFacet = this.ranks[0] < 0;
    if ((this.keys[at] === edge.key ? depth : -depth) >= (isFacet ? CREASE_CELLS + 0.5 : 0.5)) {
      return;
    }
    const inner = this.labelBeside(at, edge.key, first, true), outer = this.labelBeside(at, edge.key, first, false);
    if (inner < 0 || outer < 0 || (isFacet && this.ranks[outer] < 0)) {
      return;
    }
    const crease = findCrease(this.site, inner, outer, at, first);
    if (crease || (isHollow && inner === LABEL.deck)) {
      setCut(this.site, at, inner, outer, crease ?? first, NO_LINE);
    } else if (isHollow) {
      setCut(this.site, at, outer, inner, scaledLine(first, -1), scaledLine(second, -1));
    } else {
      setCut(this.site, at, inner, outer, first, second);
    }
  }

  cutAll() {
    claimBands(this.edges).forEach((number, at) => number >= 0 && this.cut(at, this.edges[number]));
  }
}

/** @param {Site} site */
function dropSplinters(site) {
  const { inner, outer } = site;
  const isBeside = (/** @type {number} */ at, /** @type {number} */ label) => {
    let isThere = false;
    for (let i = 0; i < 4; i++) {
      isThere ||= inner[at + AROUND[i]] === label || outer[at + AROUND[i]] === label;
    }
    return isThere;
  };
  for (let at = SITE_FIRST; at < SITE_END; at++) {
    if (inner[at] !== outer[at] && !(isBeside(at, inner[at]) && isBeside(at, outer[at]))) {
      setCut(site, at, isBeside(at, inner[at]) ? inner[at] : outer[at], 0, NO_LINE, NO_LINE);
    }
  }
}

/** @param {Site} site */
function cutCells(site) {
  site.inner.set(site.labels);
  site.outer.set(site.labels);
  site.lines.fill(UNCUT);
  if (site.isCoarse) {
    return;
  }
  const labels = site.labels.slice(), kinds = new Uint16Array(SITE_CELLS);
  const [west, north, east, south] = site.inside;
  for (let y = north; y < south; y++) {
    for (let at = y * SITE + west; at < y * SITE + east; at++) {
      kinds[at] = kindOfLabel(site, labels[at]);
    }
  }
  const ranks = [...LABEL_KINDS.map(() => -1),
    ...site.facets.map(({ cells }, i) => Math.min(cells, FULL_SAMPLE >> 1) + i / FULL_SAMPLE)];
  const creases = new Tracer(labels, ranks).outlines(), outlines = new Tracer(kinds, KIND_RANKS).outlines();
  const grain = grainOf([...creases, ...outlines].flat());
  new Cutter(site, labels, ranks, joinSides(creases, grain)).cutAll();
  new Cutter(site, kinds, KIND_RANKS, joinSides(outlines, grain)).cutAll();
  dropSplinters(site);
}
