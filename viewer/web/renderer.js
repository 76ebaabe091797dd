// Draws and picks with the desktop's shaders. shaders/frame.glsl explains the uniforms.
'use strict';

const TRAIT_CELLS = 2;

class Renderer {
  /**
   * @param {WebGL2RenderingContext} gl @param {PageData} data @param {Field} field
   * @param {ImageBitmap | null} drape
   */
  constructor(gl, data, field, drape) {
    const features = { WATER: field.mask, OUTLINE: field.mask?.includes(0), DRAPE: drape, NOISE: data.noise };
    const defines = Object.entries(features).map(([name, on]) => (on ? `#define WITH_${name}\n` : ''));
    const device = new Device(gl, data.shaders, defines.join(''));
    this.gl = gl;
    this.data = data;
    this.field = field;
    this.device = device;
    this.shade = device.program('shade.frag');
    this.traits = device.program('traits.frag');
    this.soften = device.program('soften.frag');
    this.picker = device.program('pick.frag');
    this.made = { shadows: '', traits: NaN, ramp: '' };
    device.learnUniforms(this.shade);

    const pyramid = buildPyramid(field);
    device.bind('u_cells', device.uploadGrid('u_heights', field));
    device.uploadGrid('u_pyramid', pyramid);
    if (field.mask) {
      device.upload('u_mask', gl.R8, gl.LINEAR, [field.width, field.height], field.mask);
    }
    device.setUniforms({
      map_cells: [field.width, field.height], cell_m: field.cell, pyramid_width: pyramid.width,
      min_m: data.range[0], range_m: data.range[1] - data.range[0], has_mask: field.mask ? 1 : 0,
      trait_cells: TRAIT_CELLS, shadow_cells: 1, noise: data.noise, haze_m: data.haze,
    });
    if (drape && data.drape) {
      this.uploadDrape(drape, data.drape.repeats, data.drape.top);
    }
    this.pickTarget = gl.createFramebuffer();
    const pickBuffer = gl.createRenderbuffer();
    gl.bindRenderbuffer(gl.RENDERBUFFER, pickBuffer);
    gl.renderbufferStorage(gl.RENDERBUFFER, gl.RGBA32UI, 1, 1);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.pickTarget);
    gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, pickBuffer);
  }

  /** @param {ImageBitmap} image @param {number[]} repeats @param {number} top */
  uploadDrape(image, repeats, top) {
    const { gl, field } = this;
    this.device.upload('u_drape', gl.RGBA8, gl.LINEAR, [1, 1], null);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE, image);
    gl.generateMipmap(gl.TEXTURE_2D);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR);
    if (repeats.some((count) => count !== 1)) {
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.REPEAT);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.REPEAT);
    }
    const pixelsPerMetre = (repeats[0] * image.width) / (field.width * field.cell[0]);
    this.device.setUniforms({ drape_repeats: repeats, drape_top_m: top, drape_px_per_m: pixelsPerMetre });
  }

  /** Makes again what depends on a setting that has changed. @param {Settings} settings */
  follow({ sun, exaggeration, ramp }) {
    const { gl, data, field, device, made } = this;
    const top = (data.range[1] - data.range[0]) * exaggeration;
    const [east, north, up] = directionOf(sun[0], sun[1]);
    device.setUniforms({
      top, sun: [east, -north, up], ramp_span: ramp.span,
      plinth: data.plinth - Math.max(data.lowest - data.range[0], 0) * exaggeration,
      is_city: ramp.name === 'city' && data.showsTrees && !data.drape ? 1 : 0,
    });
    if (made.ramp !== ramp.name) {
      const colours = fromBase64(ramp.colours);
      device.upload('u_ramp', gl.RGB8, gl.NEAREST, [colours.length / 3, 1], colours);
    }
    if (made.shadows !== `${sun},${top}`) {
      device.uploadGrid('u_shadows', castShadows(field, sun, top));
    }
    if (made.traits !== top) {
      const size = [field.width, field.height].map((side) => Math.ceil(side / TRAIT_CELLS));
      device.bake(this.traits, 'u_source', size);
      device.bake(this.soften, 'u_traits', size);
    }
    this.made = { shadows: `${sun},${top}`, traits: top, ramp: ramp.name };
  }

  /**
   * The bottom left of the target is at `corner` on the screen, and a pixel spans `pixel` of it.
   * @param {View} view @param {number} exaggeration @param {number[]} corner @param {number[]} pixel
   */
  aim(view, exaggeration, corner, pixel) {
    const { cell, height } = this.field;
    const inGrid = (/** @type {Vector} */ way) => [way[0] / cell[0], -way[1] / cell[1], way[2]];
    const zero = [0, 0, 0];
    this.device.setUniforms({
      origin: along(inGrid(view.eye), [0.5, height + 0.5, -this.data.range[0] * exaggeration], 1),
      ray: inGrid(rayThrough(view, corner)),
      ray_per_x: inGrid(along(zero, view.right, pixel[0] * view.spread[0])),
      ray_per_y: inGrid(along(zero, view.up, pixel[1] * view.spread[1])),
      pixel_m: [0, pixel[1] * view.spread[1]],
    });
  }

  /**
   * Frames after the first are shifted by part of a pixel, and averaged in.
   * @param {View} view @param {Settings} settings @param {number} index
   */
  draw(view, settings, index) {
    const { gl } = this;
    const size = [gl.drawingBufferWidth, gl.drawingBufferHeight];
    const pixel = size.map((side) => 2 / side);
    const corner = [0.7548776662, 0.569840291].map((step, axis) =>
      -1 + pixel[axis] * (((0.5 + index * step) % 1) - 0.5));
    this.follow(settings);
    this.aim(view, settings.exaggeration, corner, pixel);
    gl.enable(gl.BLEND);
    gl.blendColor(0, 0, 0, 1 / (index + 1));
    gl.blendFunc(gl.CONSTANT_ALPHA, gl.ONE_MINUS_CONSTANT_ALPHA);
    this.device.draw(this.shade, null, size);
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
    this.device.draw(this.picker, this.pickTarget, [1, 1]);
    const bits = new Uint32Array(4);
    gl.readPixels(0, 0, 1, 1, gl.RGBA_INTEGER, gl.UNSIGNED_INT, bits);
    const [depth, metres] = new Float32Array(bits.buffer);
    const [x, y] = along(view.eye, rayThrough(view, place), depth);
    return depth < 0 || gl.isContextLost() ? null : [x, y, metres * settings.exaggeration];
  }
}
