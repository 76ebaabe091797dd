// The surveyed height and the class under the cursor, whatever is drawn there.
'use strict';

const CURSOR_PAUSE_MS = 100;
const CURSOR_TILES = 8;

class Cursor {
  /** @param {Camera} camera */
  constructor(camera) {
    this.camera = camera;
    /** @type {Map<string, Promise<TileSamples | null>>} */
    this.tiles = new Map();
    this.timer = 0;
  }

  /** @param {Renderer | null} renderer @param {number[]} place On the screen. */
  pointAt(renderer, place) {
    const { camera } = this;
    const point = renderer?.pick(camera.view(), camera.settings, place) ?? null;
    const isCoarse = Boolean(point && renderer?.levelAt(point));
    const isExact = !isCoarse && !renderer?.isModel;
    clearTimeout(this.timer);
    this.timer = 0;
    showCursor(camera.data, point && camera.toMap(point), !isExact);
    if (renderer && point) {
      const [x, y, z] = camera.toMap(point);
      const timer = setTimeout(async () => {
        const sample = await this.sampleAt(renderer.source, renderer.inCells(point));
        const kind = await this.kindAt(renderer.source, renderer.inCells(point));
        const [low, high] = camera.data.range;
        if (this.timer === timer && !Number.isNaN(sample)) {
          showCursor(camera.data, [x, y, isExact ? z : low + (sample / FULL_SAMPLE) * (high - low)], false, kind);
        }
      }, isCoarse ? CURSOR_PAUSE_MS : 0);
      this.timer = timer;
    }
  }

  /** @param {TileSource} source @param {Tile} tile @returns {Promise<TileSamples | null>} */
  tileOf(source, tile) {
    const samples = this.tiles.get(nameOf(tile)) ??
      (source.has(tile) ? source.read(tile, false).catch(() => null) : Promise.resolve(null));
    this.tiles.set(nameOf(tile), samples);
    if (this.tiles.size > CURSOR_TILES) {
      this.tiles.delete([...this.tiles.keys()][0]);
    }
    return samples;
  }

  /** @param {TileSource} source @param {number[]} cells @returns {Promise<number | undefined>} */
  async kindAt(source, cells) {
    const [column, row] = cells.map((value, axis) => clamp(Math.floor(value), 0, source.size[axis] - 1));
    const found = await this.tileOf(source, { level: 0, x: Math.floor(column / TILE), y: Math.floor(row / TILE) });
    return found?.kinds[(row % TILE) * found.width + (column % TILE)];
  }

  /** @param {TileSource} source @param {number[]} cells @returns {Promise<number>} Bilinear, or NaN. */
  async sampleAt(source, cells) {
    const [x, y] = cells.map((value, axis) => clamp(value - 0.5, 0, source.size[axis] - 1));
    const parts = await Promise.all([0, 1, 2, 3].map(async (i) => {
      const [column, row] = [i % 2 ? Math.ceil(x) : Math.floor(x), i > 1 ? Math.ceil(y) : Math.floor(y)];
      const found = await this.tileOf(source, { level: 0, x: Math.floor(column / TILE), y: Math.floor(row / TILE) });
      const at = (row % TILE) * (found?.width ?? 0) + (column % TILE);
      const sample = found && found.kinds[at] !== KIND.outside ? found.samples[at] : NaN;
      return sample * (i % 2 ? x % 1 : 1 - (x % 1)) * (i > 1 ? y % 1 : 1 - (y % 1));
    }));
    return parts.reduce((sum, part) => sum + part);
  }
}
