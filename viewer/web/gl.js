// Programs, textures and the uniform block, in WebGL 2.
'use strict';

/** A sampler's place here is its texture unit. */
const SAMPLERS = [
  'u_heights', 'u_cells', 'u_pyramid', 'u_mask', 'u_traits', 'u_shadows', 'u_ramp', 'u_drape', 'u_source',
];

class Device {
  /** @param {WebGL2RenderingContext} gl @param {Record<string, string>} sources @param {string} defines */
  constructor(gl, sources, defines) {
    this.gl = gl;
    this.sources = sources;
    this.prelude = '#version 300 es\nprecision highp float;\nprecision highp int;\n' +
      `precision highp sampler2D;\n${defines}`;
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

  /** @param {string} fragment @returns {WebGLProgram} */
  program(fragment) {
    const { gl } = this;
    const program = gl.createProgram();
    for (const name of ['screen.vert', fragment]) {
      const shader = gl.createShader(name === fragment ? gl.FRAGMENT_SHADER : gl.VERTEX_SHADER);
      if (shader) {
        gl.shaderSource(shader, this.prelude + this.sources[name]);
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

  /** @param {Record<string, number | number[]>} values By name, without the "u_". */
  setUniforms(values) {
    for (const [name, value] of Object.entries(values)) {
      const offset = this.offsets.get(`u_${name}`);
      if (offset !== undefined) {
        this.uniforms.set([value].flat(), offset);
      }
    }
    this.gl.bufferData(this.gl.UNIFORM_BUFFER, this.uniforms, this.gl.DYNAMIC_DRAW);
  }

  /** @param {string} sampler @param {WebGLTexture} texture */
  bind(sampler, texture) {
    this.gl.activeTexture(this.gl.TEXTURE0 + SAMPLERS.indexOf(sampler));
    this.gl.bindTexture(this.gl.TEXTURE_2D, texture);
  }

  /**
   * @param {string} sampler @param {GLenum} format @param {GLenum} filter @param {number[]} size
   * @param {Uint8Array | null} bytes @returns {WebGLTexture}
   */
  upload(sampler, format, filter, [width, height], bytes) {
    const { gl } = this;
    const texture = this.textures.get(sampler) ?? gl.createTexture();
    this.textures.set(sampler, texture);
    this.bind(sampler, texture);
    /** @type {Record<number, GLenum>} */
    const layouts = { [gl.R8]: gl.RED, [gl.RG8]: gl.RG, [gl.RGB8]: gl.RGB, [gl.RGBA8]: gl.RGBA };
    gl.texImage2D(gl.TEXTURE_2D, 0, format, width, height, 0, layouts[format], gl.UNSIGNED_BYTE, bytes);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, filter);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, filter);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
    return texture;
  }

  /** Sixteen bits as two bytes. @param {string} sampler @param {Grid} grid @returns {WebGLTexture} */
  uploadGrid(sampler, { width, height, samples }) {
    return this.upload(sampler, this.gl.RG8, this.gl.NEAREST, [width, height], new Uint8Array(samples.buffer));
  }

  /** @param {WebGLProgram} program @param {WebGLFramebuffer | null} target @param {number[]} size */
  draw(program, target, [width, height]) {
    const { gl } = this;
    gl.useProgram(program);
    gl.bindFramebuffer(gl.FRAMEBUFFER, target);
    gl.viewport(0, 0, width, height);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }

  /** @param {WebGLProgram} program @param {string} sampler @param {number[]} size */
  bake(program, sampler, size) {
    const { gl } = this;
    const texture = this.upload(sampler, gl.RGBA8, gl.LINEAR, size, null);
    const target = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, target);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
    this.draw(program, target, size);
    gl.deleteFramebuffer(target);
  }
}
