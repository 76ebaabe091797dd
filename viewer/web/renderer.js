// Draws and picks with the desktop's shaders. shaders/frame.glsl explains the uniforms.
'use strict';

const LEAST_RANGE_M = 1e-6; // as in viewer/render/frame.c
const SCREEN_PIXELS_A_TILE = 9000;
const TILE_BUDGETS = [49, 144];
const HEAVY_TILE_BUDGETS = [30, 49]; // with a model or a photo
const SUN_PATIENCE_MS = 100; // the shadows of a small map then move together

/** @param {PageData} data @param {boolean} isModel @returns {Plane[]} */
function planesFor(data, isModel) {
  return PLANES.filter((plane) =>
    (plane !== MODEL_PLANE || isModel) && (plane !== PHOTO_PLANE || (data.pyramid && data.hasPhoto)));
}

class Renderer {
  /**
   * @param {WebGL2RenderingContext} gl @param {PageData} data @param {TileSource} source
   * @param {ImageBitmap | null} drape Or the photo of a single heightmap. @param {boolean} isModel
   */
  constructor(gl, data, source, drape, isModel) {
    const planes = planesFor(data, isModel);
    const [fewest, most] = isModel || planes.includes(PHOTO_PLANE) ? HEAVY_TILE_BUDGETS : TILE_BUDGETS;
    const budget = clamp(Math.ceil((screen.width * screen.height) / SCREEN_PIXELS_A_TILE), fewest, most);
    this.gl = gl;
    this.data = data;
    this.source = source;
    this.drape = drape;
    this.isModel = isModel;
    this.slotCount = source.levels === 1 ? source.count
      : Math.min(source.count, budget, atlasCapacity(gl, planes) - 1);
    this.device = new Device(gl, data.shaders);
    this.atlas = new Atlas(this.device, source.size, this.slotCount + Number(source.hasGaps), planes);
    /** @type {Leaf[]} */
    this.leaves = [];
    this.rampName = '';
    /** @type {Omit<StreamHandlers, 'take'>} */
    this.listener = { changed() {}, lost() {}, failed() {} };
    this.stream = new Stream(source, this.slotCount, planes, this.planeSettings(data), {
      take: (plane, slot, texels) => this.atlas.take(plane, slot, texels),
      changed: () => this.listener.changed(),
      lost: (error) => this.listener.lost(error),
      failed: (error) => this.listener.failed(error),
    });
    this.pickTarget = gl.createFramebuffer();
    const pickBuffer = gl.createRenderbuffer();
    gl.bindRenderbuffer(gl.RENDERBUFFER, pickBuffer);
    gl.renderbufferStorage(gl.RENDERBUFFER, gl.RGBA32UI, 1, 1);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.pickTarget);
    gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, pickBuffer);
  }

  /** @param {{sun: number[], exaggeration: number}} settings @returns {PlaneSettings} */
  planeSettings({ sun, exaggeration }) {
    const { range: [min, max], isAboveGround } = this.data;
    return { cell: this.source.cell, min, range: max - min, isAboveGround, exaggeration, sun };
  }

  /** Waits for the coarsest level, without which nothing can be drawn. @param {Settings} settings */
  async open(settings) {
    const { data, source, stream, device } = this;
    await new Promise((resolve, reject) => {
      this.listener = { changed: () => stream.isBusy() || resolve(null), lost: reject, failed: reject };
      stream.want(tilesOfLevel(source.size, source.levels - 1), this.planeSettings(settings));
    });
    device.learnUniforms(this.program('shade.frag', settings, false));
    device.setUniforms({
      map_cells: source.size, last_page: this.atlas.pageCount.map((count) => count - 1), cell_m: source.cell,
      min_m: data.range[0], range_m: data.range[1] - data.range[0], noise: data.noise, haze_m: data.haze,
      guess_px_m: source.levels > 1 ? 2 * LARGEST_CELL_PX * source.cell[0] : 1e30,
    });
    if (this.drape) {
      this.uploadDrape(this.drape, data.drape?.repeats ?? [1, 1], data.drape?.top ?? 0);
    }
  }

  /**
   * As hg_picture_defines.
   * @param {string} fragment @param {Settings} settings @param {boolean} hasRays @returns {WebGLProgram}
   */
  program(fragment, { style, ramp }, hasRays) {
    const { kindsSeen } = this.stream;
    const has = (/** @type {number} */ kind) => kindsSeen & (1 << kind);
    const features = { KINDS: kindsSeen !== has(KIND.unknown), OUTLINE: has(KIND.outside), WATER: has(KIND.water),
      GUESS: has(KIND.unknown) && this.data.guessesTrees, LEVELS: this.source.levels > 1,
      NOISE: this.data.noise, DRAPE: this.data.drape, CHANGE: this.data.isChange, PHOTO: ramp.hasPhoto,
      TILE_PHOTOS: ramp.hasPhoto && this.data.pyramid, MODEL: this.isModel, DAYLIGHT: style === 'model',
      RAYS: hasRays };
    const defines = Object.entries(features).map(([name, on]) => (on ? `#define WITH_${name}\n` : ''));
    return this.device.program(fragment, `#define WALKS\n${defines.join('')}`);
  }

  /** @param {ImageBitmap} image @param {number[]} repeats @param {number} top */
  uploadDrape(image, repeats, top) {
    const { gl, source } = this;
    this.device.upload('u_drape', gl.RGBA8, gl.LINEAR, [1, 1], null);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE, image);
    gl.generateMipmap(gl.TEXTURE_2D);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR);
    if (repeats.some((count) => count !== 1)) {
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.REPEAT);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.REPEAT);
    }
    this.device.setUniforms({
      drape_per_cell: repeats.map((count, axis) => count / source.size[axis]), drape_top_m: top,
      drape_px_per_m: (repeats[0] * image.width) / (source.size[0] * source.cell[0]),
    });
  }

  /**
   * Gets the tiles that the view wants on their way.
   * @param {View} view @param {Settings} settings @param {number} height Of the screen, in CSS pixels.
   */
  gather(view, settings, height) {
    const { data, stream } = this;
    const span = data.range.map((metres) => metres * settings.exaggeration);
    const { tiles, cellPerMetre } =
      selectTiles(this.source, view, (2 * view.spread[1]) / height, span, settings.sun, this.slotCount);
    this.device.setUniforms({ cell_per_m: cellPerMetre });
    if (stream.want(tiles, this.planeSettings(settings))) {
      const endMs = performance.now() + SUN_PATIENCE_MS;
      while (stream.makeNext() && performance.now() < endMs);
    }
  }

  /** Shows the tiles that have come, and follows the settings. @param {Settings} settings */
  follow({ sun, exaggeration, ramp }) {
    const { gl, data, device } = this;
    const [east, north, up] = directionOf(sun[0], sun[1]);
    const hasCity = data.showsCity || this.stream.kindsSeen & ((1 << KIND.building) | (1 << KIND.tree));
    this.leaves = this.stream.leaves();
    this.atlas.show(this.leaves);
    device.setUniforms({
      top: Math.max(data.range[1] - data.range[0], LEAST_RANGE_M) * exaggeration,
      sun: [east, -north, up], ramp_span: ramp.span,
      plinth: data.plinth - Math.max(data.lowest - data.range[0], 0) * exaggeration,
      is_city: ramp.isCity && hasCity && !data.drape ? 1 : 0,
    });
    if (this.rampName !== ramp.name) {
      const colours = fromBase64(ramp.colours);
      device.upload('u_ramp', gl.RGB8, gl.NEAREST, [colours.length / 3, 1], colours);
      this.rampName = ramp.name;
    }
  }

  /** @param {Vector} point In drawn metres. @returns {number[]} In cells from the north-west corner. */
  inCells([east, north]) {
    const { cell, size } = this.source;
    return [east / cell[0], size[1] - north / cell[1]];
  }

  /** @param {Vector} point @returns {number} The level that is drawn there. */
  levelAt(point) {
    const [x, y] = this.inCells(point).map((cells, axis) => clamp(Math.floor(cells), 0, this.source.size[axis] - 1));
    return this.leaves.find(({ square }) => overlap(squareOf(square), [x, y, x + 1, y + 1]))?.shown.level ?? 0;
  }

  /**
   * The bottom left of the target is at `corner` on the screen, and a pixel spans `pixel` of it.
   * @param {View} view @param {number} exaggeration @param {number[]} corner @param {number[]} pixel
   */
  aim(view, exaggeration, corner, pixel) {
    const { cell, size } = this.source;
    const eye = this.inCells(view.eye);
    const anchor = eye.map((cells, axis) => Math.floor(clamp(cells, 0, size[axis] - 1) / TILE) * TILE);
    const inGrid = (/** @type {Vector} */ way) => [way[0] / cell[0], -way[1] / cell[1], way[2]];
    const zero = [0, 0, 0];
    this.device.setUniforms({
      map_corner: anchor.map((cells) => -cells),
      drape_corner: anchor.map((cells, axis) => (((this.data.drape?.repeats[axis] ?? 1) * cells) / size[axis]) % 1),
      origin: [...along(eye, anchor, -1), view.eye[2] - this.data.range[0] * exaggeration],
      ray: inGrid(rayThrough(view, corner)),
      ray_per_x: inGrid(along(zero, view.right, pixel[0] * view.spread[0])),
      ray_per_y: inGrid(along(zero, view.up, pixel[1] * view.spread[1])),
      pixel_m: [0, pixel[1] * view.spread[1]],
    });
  }

  /**
   * Frames after the first are shifted by part of a pixel, and averaged in.
   * @param {View} view @param {Settings} settings @param {number} index
   * @param {boolean} hasRays Then the first was only a preview.
   */
  draw(view, settings, index, hasRays) {
    const { gl } = this;
    const size = [gl.drawingBufferWidth, gl.drawingBufferHeight];
    const pixel = size.map((side) => 2 / side);
    const corner = [0.7548776662, 0.569840291].map((step, axis) =>
      -1 + pixel[axis] * (((0.5 + index * step) % 1) - 0.5));
    this.follow(settings);
    this.aim(view, settings.exaggeration, corner, pixel);
    this.device.setUniforms({ index });
    gl.enable(gl.BLEND);
    gl.blendColor(0, 0, 0, 1 / (hasRays ? index : index + 1));
    gl.blendFunc(gl.CONSTANT_ALPHA, gl.ONE_MINUS_CONSTANT_ALPHA);
    this.device.draw(this.program('shade.frag', settings, hasRays), null, size);
    gl.disable(gl.BLEND);
  }

  /** Waits for the GPU, so that a frame can be timed. */
  finish() {
    this.gl.readPixels(0, 0, 1, 1, this.gl.RGBA, this.gl.UNSIGNED_BYTE, new Uint8Array(4));
  }

  /**
   * @param {View} view @param {Settings} settings @param {number[]} place
   * @returns {Vector | null} The point of the surface there, in drawn metres.
   */
  pick(view, settings, place) {
    const { gl } = this;
    this.follow(settings);
    this.aim(view, settings.exaggeration, place, [0, 0]);
    this.device.draw(this.program('pick.frag', settings, false), this.pickTarget, [1, 1]);
    const bits = new Uint32Array(4);
    gl.readPixels(0, 0, 1, 1, gl.RGBA_INTEGER, gl.UNSIGNED_INT, bits);
    const [depth, metres] = new Float32Array(bits.buffer);
    const [x, y] = along(view.eye, rayThrough(view, place), depth);
    return depth < 0 || gl.isContextLost() ? null : [x, y, metres * settings.exaggeration];
  }
}
