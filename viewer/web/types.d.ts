// What page_data.c writes, and what the page's scripts pass around.

type Vector = number[];

interface PackedSamples {
  unit: number;
  guess: number;
  data: string;
}

interface Ramp {
  name: string;
  /** Low, knee and high in metres, and the knee's place on the ramp. */
  span: number[];
  colours: string;
}

/** The focus is in map coordinates and true metres; angles are in degrees. */
interface Orbit {
  focus: Vector;
  heading: number;
  pitch: number;
  distance: number;
}

interface PageData {
  title: string;
  credit: string;
  unit: string;
  size: number[];
  cell: number[];
  bbox: number[];
  range: number[];
  lowest: number;
  decimals: number;
  samples: PackedSamples;
  mask?: string;
  drape?: { image: string; repeats: number[]; top: number };
  sun: number[];
  exaggeration: number;
  noise: number;
  fov: number;
  plinth: number;
  haze: number;
  showsTrees: boolean;
  ramps: Ramp[];
  views: (Orbit & { aspect: number })[];
  shaders: Record<string, string>;
}

/** All that the user can change. */
interface Settings extends Orbit {
  sun: number[];
  exaggeration: number;
  ramp: Ramp;
}

interface Grid {
  width: number;
  height: number;
  samples: Uint16Array;
}

interface Field extends Grid {
  cell: number[];
  mask: Uint8Array | null;
}

/** In metres from the map's south-west corner: east, north, up. */
interface View {
  eye: Vector;
  forward: Vector;
  right: Vector;
  up: Vector;
  /** Half the picture's width and height at a depth of 1 m. */
  spread: number[];
}

interface ContextHandlers {
  ready(renderer: Renderer): void;
  lost(): void;
  failed(error: unknown): void;
}

/** Places on the screen run from -1 to 1, with y up. */
interface GestureHandlers {
  grab(place: number[]): void;
  turn(right: number, up: number): void;
  pan(place: number[]): void;
  zoom(factor: number): void;
  point(place: number[]): void;
}
