// What page_data.c writes, and what the page's scripts pass around.

type Vector = number[];
type Texels = Uint8Array | Uint16Array | Uint32Array;
type Bytes = Uint8Array<ArrayBuffer>;

/** Cells: west, north, east and south. */
type Bounds = number[];

interface PackedSamples {
  unit: number;
  guess: number;
  data: string;
}

interface PackedCells {
  samples: PackedSamples;
  kinds?: string;
}

interface PyramidIndex {
  /** From the page to the folder: empty, or ending in a slash. */
  address: string;
  levels: number;
  /** In metres, whatever range the page shows. */
  range: number[];
  /** The ASPRS code of each kind. */
  codes: number[];
  /** A byte for each tile of level 0, packed. */
  exists: string;
}

interface Ramp {
  name: string;
  /** Low, knee and high in metres, and the knee's place on the ramp. */
  span: number[];
  colours: string;
  /** It colours by class. */
  isCity: boolean;
  /** The photo lies over it. */
  hasPhoto?: boolean;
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
  isChange: boolean;
  isAboveGround: boolean;
  style: string;
  /** Otherwise the style `model` changes only the light. */
  hasModel: boolean;
  hasPhoto: boolean;
  /** Of a single heightmap. */
  photo?: string;
  size: number[];
  cell: number[];
  bbox: number[];
  range: number[];
  lowest: number;
  decimals: number;
  /** It has one of these two. */
  cells?: PackedCells;
  pyramid?: PyramidIndex;
  drape?: { image: string; repeats: number[]; top: number };
  sun: number[];
  exaggeration: number;
  noise: number;
  fov: number;
  plinth: number;
  haze: number;
  showsCity: boolean;
  guessesTrees: boolean;
  ramps: Ramp[];
  views: (Orbit & { aspect: number })[];
  shaders: Record<string, string>;
}

/** All that the user can change. */
interface Settings extends Orbit {
  sun: number[];
  exaggeration: number;
  ramp: Ramp;
  style: string;
}

interface Tile {
  level: number;
  x: number;
  y: number;
}

interface TileSidecar {
  min_height_m: number;
  max_height_m: number;
  bbox: number[];
  photo?: string;
}

interface CellWindow {
  samples: Uint16Array;
  kinds: Uint8Array;
}

interface TileSamples extends CellWindow {
  tile: Tile;
  width: number;
  lowest: number;
  highest: number;
  /** A bit for each kind. */
  kindsSeen: number;
  photo?: ImageData | null;
}

interface TileSource {
  /** Of level 0, in cells; and of one of those, in metres. */
  size: number[];
  cell: number[];
  levels: number;
  /** Of the tiles that exist. */
  count: number;
  hasGaps: boolean;
  has: (tile: Tile) => boolean;
  /** One that is drawn comes with its photo. */
  read(tile: Tile, isDrawn: boolean): Promise<TileSamples>;
}

/** Part of a row or a column of a level. */
interface CellLine {
  level: number;
  isColumn: boolean;
  at: number;
  from: number;
}

interface PlaneSettings {
  cell: number[];
  min: number;
  range: number;
  isAboveGround: boolean;
  exaggeration: number;
  sun: number[];
}

interface PlaneInput {
  own: TileSamples;
  neighbours: Neighbours;
  settings: PlaneSettings;
  /** The tile's cells with a margin; see windowAt. */
  window(): CellWindow;
  model?: Model;
}

/** As hg_plane_facts. */
interface Plane {
  sampler: string;
  size: number[];
  texelBytes: 1 | 2 | 4 | 16;
  make(input: PlaneInput): Texels;
  /** Not for two bytes, which shaders blend by themselves. */
  isFiltered?: boolean;
  followsExaggeration?: boolean;
  followsSun?: boolean;
  reach?: (settings: PlaneSettings, tile: Tile, rise: number) => Bounds;
}

interface Slot {
  tile: Tile;
  index: number;
  samples: TileSamples | null;
  outdated: Set<Plane>;
  isDrawable: boolean;
  isReading: boolean;
  isModelling: boolean;
  model?: Model;
}

interface PlacedTile {
  level: number;
  slot: number;
}

/** As hg_leaf. */
interface Leaf {
  square: Tile;
  shown: PlacedTile;
  coarser: PlacedTile;
}

interface StreamHandlers {
  take(plane: Plane, slot: number, texels: Texels): void;
  changed(): void;
  lost(error: unknown): void;
  failed(error: unknown): void;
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
  loading(): void;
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
