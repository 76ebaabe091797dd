// Programs, textures and the uniform block, in WebGL 2.
'use strict';

/** A sampler's place here is its texture unit. */
const SAMPLERS = ['u_pages', 'u_ramp', 'u_drape', ...PLANES.map(({ sampler }) => sampler)];

const PRELUDE = '#version 300 es\nprecision highp float;\nprecision highp int;\nprecision highp sampler2D;\n';

class Device {
  /** @param {WebGL2RenderingContext} gl @param {Record<string, string>} sources */
  constructor(gl, sources) {
    this.gl = gl;
    this.sources = sources;
    /** @type {Record<number, GLenum>} */
    this.layouts = { [gl.R8]: gl.RED, [gl.RG8]: gl.RG, [gl.RGB8]: gl.RGB, [gl.RGBA8]: gl.RGBA,
      [gl.RGBA32UI]: gl.RGBA_INTEGER };
    /** @type {Map<string, WebGLProgram>} */
    this.programs = new Map();
    /** @type {Map<string, WebGLTexture>} */
    this.textures = new Map();
    /** @type {Map<string, number>} */
    this.offsets = new Map();
    this.uniforms = new Float32Array(0);
    gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
    gl.bindBufferBase(gl.UNIFORM_BUFFER, 0, gl.createBuffer());
    // Every sampler needs a texture, used or not.
    SAMPLERS.forEach((name) => this.upload(name, gl.RGBA8, gl.NEAREST, [1, 1], new Uint8Array(4)));
  }

  /** @param {GLenum} format @returns {GLenum} */
  typeOf(format) {
    return format === this.gl.RGBA32UI ? this.gl.UNSIGNED_INT : this.gl.UNSIGNED_BYTE;
  }

  /** Frees the GPU's memory at once. */
  release() {
    this.textures.forEach((texture) => this.gl.deleteTexture(texture));
    this.programs.forEach((program) => this.gl.deleteProgram(program));
  }

  /** Built at its first use. @param {string} fragment @param {string} defines @returns {WebGLProgram} */
  program(fragment, defines) {
    const program = this.programs.get(defines + fragment) ?? this.build(fragment, defines);
    this.programs.set(defines + fragment, program);
    return program;
  }

  /** @param {string} fragment @param {string} defines @returns {WebGLProgram} */
  build(fragment, defines) {
    const { gl } = this;
    const program = gl.createProgram();
    for (const name of ['screen.vert', fragment]) {
      const shader = gl.createShader(name === fragment ? gl.FRAGMENT_SHADER : gl.VERTEX_SHADER);
      if (shader) {
        gl.shaderSource(shader, PRELUDE + defines + this.sources[name]);
        gl.compileShader(shader);
        gl.attachShader(program, shader);
      }
    }
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
      const logs = (gl.getAttachedShaders(program) ?? []).map((shader) => gl.getShaderInfoLog(shader));
      throw new Error(`this browser refuses ${fragment}: ${logs.join('')}${gl.getProgramInfoLog(program)}`);
    }
    gl.useProgram(program);
    SAMPLERS.forEach((name, unit) => gl.uniform1i(gl.getUniformLocation(program, name), unit));
    return program;
  }

  /** The shader says where each field of its block lies. @param {WebGLProgram} program */
  learnUniforms(program) {
    const { gl } = this;
    const indices = Array.from({ length: gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS) }, (_, i) => i);
    const offsets = gl.getActiveUniforms(program, indices, gl.UNIFORM_OFFSET);
    indices.forEach((i) => this.offsets.set(gl.getActiveUniform(program, i)?.name ?? '', offsets[i] / 4));
    this.uniforms = new Float32Array(gl.getActiveUniformBlockParameter(program, 0, gl.UNIFORM_BLOCK_DATA_SIZE) / 4);
  }

  /** @param {Record<string, number | number[]>} values By name, without the "u.". */
  setUniforms(values) {
    for (const [name, value] of Object.entries(values)) {
      const offset = this.offsets.get(`u.${name}`);
      if (offset !== undefined) {
        this.uniforms.set([value].flat(), offset);
      }
    }
    this.gl.bufferData(this.gl.UNIFORM_BUFFER, this.uniforms, this.gl.DYNAMIC_DRAW);
  }

  /**
   * @param {string} sampler @param {GLenum} format @param {GLenum} filter @param {number[]} size
   * @param {Uint8Array | null} bytes
   */
  upload(sampler, format, filter, [width, height], bytes) {
    const { gl } = this;
    const texture = this.textures.get(sampler) ?? gl.createTexture();
    this.textures.set(sampler, texture);
    gl.activeTexture(gl.TEXTURE0 + SAMPLERS.indexOf(sampler));
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texImage2D(gl.TEXTURE_2D, 0, format, width, height, 0, this.layouts[format], this.typeOf(format), bytes);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, filter);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, filter);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
  }

  /**
   * Replaces a part of a texture.
   * @param {string} sampler @param {GLenum} format @param {number[]} corner @param {number[]} size
   * @param {Texels} bytes
   */
  update(sampler, format, [x, y], [width, height], bytes) {
    const { gl } = this;
    gl.activeTexture(gl.TEXTURE0 + SAMPLERS.indexOf(sampler));
    gl.texSubImage2D(gl.TEXTURE_2D, 0, x, y, width, height, this.layouts[format], this.typeOf(format), bytes);
  }

  /** @param {WebGLProgram} program @param {WebGLFramebuffer | null} target @param {number[]} size */
  draw(program, target, [width, height]) {
    const { gl } = this;
    gl.useProgram(program);
    gl.bindFramebuffer(gl.FRAMEBUFFER, target);
    gl.viewport(0, 0, width, height);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }
}
