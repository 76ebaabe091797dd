// What the model's scripts pass around, as in viewer/model/site.h and model.h. Heights are in metres.

interface ModelInput extends CellWindow {
  map: Bounds;
  level: number;
  cell: number;
  min: number;
  range: number;
  isAboveGround: boolean;
}

/** Only its tops are kept. */
interface Model {
  cells?: Uint32Array;
  peaks?: Uint16Array;
  tops: Uint16Array;
}

interface Facet {
  z: number;
  east: number;
  south: number;
  x: number;
  y: number;
  cells: number;
  kind: number;
}

interface Tier {
  kind: number;
  isLevel: boolean;
  roughest: number;
  tolerance: number;
  leastCells: number;
  settling: number;
}

interface Site {
  cell: number;
  x: number;
  y: number;
  inside: Bounds;
  isCoarse: boolean;
  isAboveGround: boolean;
  zero: number;
  facets: Facet[];
  kinds: Uint8Array;
  /** Which is also the label of the floor there. */
  isWet: Uint8Array;
  labels: Uint16Array;
  surface: Float32Array;
  floors: Float32Array[];
  inner: Uint16Array;
  outer: Uint16Array;
  lines: Uint32Array;
  foliage: { top: Float32Array; bottom: Float32Array; rim: Uint8Array; tint: Uint8Array; trunk: Uint8Array };
}

/** The count and the mean of some points, and their moments about that. */
interface Spread {
  n: number;
  x: number;
  y: number;
  xx: number;
  xy: number;
  yy: number;
}

/** It starts at (x, y). */
interface Side {
  points: Spread;
  angle: number;
  x: number;
  y: number;
  key: number;
  isOwned: boolean;
}

interface Edge {
  x: number;
  y: number;
  east: number;
  south: number;
  before: number;
  next: number;
  key: number;
  isOwned: boolean;
}

interface Line {
  east: number;
  south: number;
  offset: number;
}

interface Lobe extends Spread {
  sums: number[];
  whole: number[];
  top: number;
}
