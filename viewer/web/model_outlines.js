// The outlines of regions as polygons. As viewer/model/outlines.c and edges.c, which explain them.
'use strict';

const FIRST_TOLERANCE_CELLS = 1;
const CORNER_COST = 4;
const FEWEST_SIDES = 4;
const SWEEPS = 2;
const CUT_ENDS = 6;
const SHIFT_REACH = 4;
const SQUARING_COST = 8;
const LONGEST_VOTE_CELLS = 40;
const LEAST_STEP_CELLS = 0.9;
const FURTHEST_CORNER_CELLS = 2.5;
const GRAIN_CELLS = 16;
const GRAIN_SIDE = Math.floor(SITE / GRAIN_CELLS) + 2;
const WAYS_OUT = Int32Array.of(-SITE, 1, SITE, -1);

/** @param {ArrayLike<number>} sums Of 1, x, y, xx, xy and yy. @returns {Spread} */
function spreadOf(sums) {
  const n = sums[0], x = sums[1] / n, y = sums[2] / n;
  return { n, x, y, xx: sums[3] - x * sums[1], xy: sums[4] - x * sums[2], yy: sums[5] - y * sums[2] };
}

class Tracer {
  /** @param {Uint16Array} keys @param {number[]} ranks */
  constructor(keys, ranks) {
    this.keys = keys;
    this.ranks = ranks;
    this.isTraced = new Uint8Array(SITE_CELLS);
    /** @type {number[]} Of the cracks of one outline, like the next two. */
    this.xs = [];
    /** @type {number[]} */
    this.ys = [];
    /** @type {number[]} */
    this.owned = [];
    /** @type {number[]} */
    this.corners = [];
    this.sums = new Float64Array(0);
    this.part = new Float64Array(6);
  }

  /** @param {number} first */
  follow(first) {
    const { keys, ranks, xs, ys, owned } = this;
    const key = keys[first];
    let at = first, out = 0;
    xs.length = ys.length = owned.length = this.corners.length = 0;
    do {
      const step = WAYS_OUT[out], other = ranks[keys[at + step]], ahead = at + WAYS_OUT[(out + 1) & 3];
      xs.push((at % SITE) + (step % SITE) / 2);
      ys.push(((at / SITE) | 0) + ((step / SITE) | 0) / 2);
      owned.push(other >= 0 && ranks[key] > other ? 1 : -1);
      this.isTraced[at] |= +(out === 0);
      if (keys[ahead] !== key) {
        out = (out + 1) & 3;
      } else if (keys[ahead + step] !== key) {
        at = ahead;
      } else {
        at = ahead + step;
        out = (out + 3) & 3;
      }
    } while (at !== first || out !== 0);
  }

  sumUp() {
    const { xs, ys } = this;
    this.sums = this.sums.length > 12 * xs.length + 6 ? this.sums : new Float64Array(24 * xs.length + 6);
    const { sums } = this;
    for (let i = 0, at = 0; i < 2 * xs.length; i++, at += 6) {
      const x = xs[i % xs.length], y = ys[i % xs.length];
      sums[at + 6] = sums[at] + 1, sums[at + 7] = sums[at + 1] + x, sums[at + 8] = sums[at + 2] + y;
      sums[at + 9] = sums[at + 3] + x * x, sums[at + 10] = sums[at + 4] + x * y, sums[at + 11] = sums[at + 5] + y * y;
    }
  }

  /** @param {number} from @param {number} to @returns {Spread} */
  spread(from, to) {
    const count = this.xs.length, turn = from < 0 ? count : from >= count ? -count : 0;
    for (let i = 0; i < 6; i++) {
      this.part[i] = this.sums[6 * (to + turn) + i] - this.sums[6 * (from + turn) + i];
    }
    return spreadOf(this.part);
  }

  /** @param {number} from @param {number} to @returns {number} */
  error(from, to) {
    const { xx, xy, yy } = this.spread(from, to);
    return (xx + yy) / 2 - Math.sqrt(((xx - yy) * (xx - yy)) / 4 + xy * xy);
  }

  /** @param {number} from @param {number} to @param {number} forced */
  split(from, to, forced) {
    const { xs, ys } = this;
    const east = xs[to % xs.length] - xs[from], south = ys[to % xs.length] - ys[from];
    const length = Math.sqrt(east * east + south * south);
    let furthest = from, most = forced > 0 ? -1 : FIRST_TOLERANCE_CELLS * length;
    for (let i = from + 1; i < to; i++) {
      const x = xs[i] - xs[from], y = ys[i] - ys[from];
      const apart = length > 0 ? Math.abs(x * south - y * east) : x * x + y * y;
      furthest = apart > most ? i : furthest;
      most = Math.max(most, apart);
    }
    if (furthest === from) {
      this.corners.push(from);
    } else {
      this.split(from, furthest, forced - 1);
      this.split(furthest, to, forced - 1);
    }
  }

  /** @param {number} number @returns {number} */
  corner(number) {
    const turns = Math.floor(number / this.corners.length);
    return this.corners[number - turns * this.corners.length] + turns * this.xs.length;
  }

  /** @param {number} from @param {number} first @param {number} last @param {number} to @returns {number} */
  bestCut(from, first, last, to) {
    let best = first, least = Infinity;
    for (let cut = first; cut <= last; cut = cut < first + CUT_ENDS ? cut + 1 : Math.max(cut + 1, last - CUT_ENDS)) {
      const sum = this.error(from, cut) + this.error(cut, to);
      best = sum < least ? cut : best;
      least = Math.min(sum, least);
    }
    return best;
  }

  sweep() {
    const { corners } = this;
    for (let i = 0; i < corners.length && corners.length > FEWEST_SIDES; i++) {
      const from = this.corner(i - 1), first = corners[i], last = this.corner(i + 1), to = this.corner(i + 2);
      const cut = this.bestCut(from, first, last, to);
      if (this.error(from, cut) + this.error(cut, to) <
        this.error(from, first) + this.error(first, last) + this.error(last, to) + CORNER_COST) {
        corners[(i + 1) % corners.length] = i + 1 === corners.length ? cut - this.xs.length : cut;
        corners.splice(i--, 1);
      }
    }
    for (let i = 0; i < corners.length; i++) {
      const from = this.corner(i - 1), to = this.corner(i + 1);
      corners[i] = this.bestCut(from, Math.max(corners[i] - SHIFT_REACH, from + 1),
        Math.min(corners[i] + SHIFT_REACH, to - 1), to);
    }
  }

  /** @param {number} number @param {number} key @returns {Side} */
  side(number, key) {
    const { xs, ys } = this;
    const from = this.corner(number), to = this.corner(number + 1);
    const wrapped = (/** @type {number} */ crack) => (crack + 2 * xs.length) % xs.length;
    const before = (/** @type {number[]} */ list, /** @type {number} */ crack) =>
      (list[wrapped(crack - 1)] + list[wrapped(crack)]) / 2;
    const x = before(xs, from), y = before(ys, from), east = before(xs, to) - x, south = before(ys, to) - y;
    const points = this.spread(from, to);
    const angle = to - from > 2 ? Math.atan2(2 * points.xy, points.xx - points.yy) / 2 : Math.atan2(south, east);
    let owned = 0;
    for (let i = from; i < to; i++) {
      owned += this.owned[wrapped(i)];
    }
    const isBack = Math.cos(angle) * east + Math.sin(angle) * south < 0;
    return { points, angle: isBack ? angle + Math.PI : angle, x, y, key, isOwned: 3 * owned > from - to };
  }

  /** @returns {Side[][]} */
  outlines() {
    const { keys, ranks } = this;
    const found = [];
    for (let i = SITE_FIRST; i < SITE_END; i++) {
      if (keys[i] === keys[i - SITE] || ranks[keys[i]] <= 0 || this.isTraced[i]) {
        continue;
      }
      this.follow(i);
      if (this.owned.includes(1)) {
        this.sumUp();
        this.split(0, this.xs.length, 2);
        for (let sweep = 0; sweep < SWEEPS && this.corners.length >= FEWEST_SIDES; sweep++) {
          this.sweep();
        }
        found.push(this.corners.map((_, number) => this.side(number, keys[i])));
      }
    }
    return found;
  }
}

/** @param {Spread} points @returns {number} Its place in the grain. */
function grainBin({ x, y }) {
  return 2 * ((Math.floor(y / GRAIN_CELLS) + 1) * GRAIN_SIDE + Math.floor(x / GRAIN_CELLS) + 1);
}

/** @param {Side[]} sides @returns {Float32Array} */
function grainOf(sides) {
  const grain = new Float32Array(2 * GRAIN_SIDE ** 2);
  for (const { points, angle } of sides) {
    const weight = Math.min(points.n, LONGEST_VOTE_CELLS) ** 3;
    const cosine = weight * Math.cos(4 * angle), sine = weight * Math.sin(4 * angle);
    for (let i = 0; i < 9; i++) {
      const at = grainBin(points) + 2 * ((((i / 3) | 0) - 1) * GRAIN_SIDE + (i % 3) - 1);
      grain[at] += cosine;
      grain[at + 1] += sine;
    }
  }
  return grain;
}

/** @param {Side} side @param {Float32Array} grain */
function squareSide(side, grain) {
  const { xx, xy, yy } = side.points;
  const error = (/** @type {number} */ angle) =>
    xx * Math.sin(angle) ** 2 - xy * Math.sin(2 * angle) + yy * Math.cos(angle) ** 2;
  const own = Math.atan2(grain[grainBin(side.points) + 1], grain[grainBin(side.points)]) / 4;
  const angle = own + (Math.PI / 2) * Math.round((side.angle - own) / (Math.PI / 2));
  side.angle = error(angle) < error(side.angle) + SQUARING_COST ? angle : side.angle;
}

/** @param {Side} side @param {Side} at Near whose start. @returns {Edge} */
function edgeFrom({ points, angle, key, isOwned }, at) {
  const east = Math.cos(angle), south = Math.sin(angle);
  const ahead = (at.x - points.x) * east + (at.y - points.y) * south;
  return { x: points.x + ahead * east, y: points.y + ahead * south, east, south, key, isOwned, before: 0, next: 0 };
}

/** @param {Edge[]} edges @param {Side} before @param {Side} side */
function addCorner(edges, before, side) {
  const step = edgeFrom(before, side), edge = edgeFrom(side, side);
  const east = edge.x - step.x, south = edge.y - step.y, length = Math.hypot(east, south);
  const sine = step.east * edge.south - step.south * edge.east, across = east * step.south - south * step.east;
  if (Math.abs(across) < FURTHEST_CORNER_CELLS * Math.abs(sine)) {
    edge.x += (across / sine) * edge.east;
    edge.y += (across / sine) * edge.south;
  } else if (length < LEAST_STEP_CELLS) {
    const share = before.points.n / (before.points.n + side.points.n);
    edge.x -= share * east;
    edge.y -= share * south;
  } else {
    edges.push({ ...step, east: east / length, south: south / length, isOwned: step.isOwned || side.isOwned });
  }
  edges.push(edge);
}

/** @param {Side[][]} outlines @param {Float32Array} grain @returns {Edge[]} */
function joinSides(outlines, grain) {
  /** @type {Edge[]} */
  const edges = [];
  for (const sides of outlines) {
    const start = edges.length;
    sides.forEach((side) => squareSide(side, grain));
    sides.forEach((side, i) => addCorner(edges, sides[(i || sides.length) - 1], side));
    for (let i = start; i < edges.length; i++) {
      const edge = edges[i];
      edge.before = (i === start ? edges.length : i) - 1;
      edge.next = i + 1 === edges.length ? start : i + 1;
      const east = edges[edge.next].x - edge.x, south = edges[edge.next].y - edge.y;
      if (east * edge.east + south * edge.south > 0) {
        edge.east = east / Math.hypot(east, south);
        edge.south = south / Math.hypot(east, south);
      }
    }
  }
  return edges;
}
