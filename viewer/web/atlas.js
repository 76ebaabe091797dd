// The tiles on the GPU. As viewer/render/atlas.c.
'use strict';

/** @param {WebGL2RenderingContext} gl @param {Plane[]} planes @returns {number} The most tiles that it can hold. */
function atlasCapacity(gl, planes) {
  return Math.floor(gl.getParameter(gl.MAX_TEXTURE_SIZE) / Math.max(...planes.flatMap(({ size }) => size))) ** 2;
}

class Atlas {
  /** @param {Device} device @param {number[]} mapSize @param {number} slotCount @param {Plane[]} planes */
  constructor(device, mapSize, slotCount, planes) {
    const { gl } = device;
    this.device = device;
    this.columns = Math.ceil(Math.sqrt(slotCount));
    this.pageCount = mapSize.map((side) => Math.ceil(side / TILE));
    /** @type {Set<string>} */
    this.painted = new Set();
    const counts = [this.columns, Math.ceil(slotCount / this.columns)];
    for (const plane of planes) {
      device.upload(plane.sampler, this.formatOf(plane), plane.isFiltered ? gl.LINEAR : gl.NEAREST,
        plane.size.map((side, axis) => side * counts[axis]), null);
    }
    device.upload('u_pages', gl.RGBA8, gl.NEAREST, [this.pageCount[0], 2 * this.pageCount[1]], null);
  }

  /** Sixteen bits go as two bytes. @param {Plane} plane @returns {GLenum} */
  formatOf({ texelBytes }) {
    const { gl } = this.device;
    return { 1: gl.R8, 2: gl.RG8, 4: gl.RGBA8, 16: gl.RGBA32UI }[texelBytes];
  }

  /** @param {number} slot @returns {number[]} Its column and row. */
  placeOf(slot) {
    return [slot % this.columns, Math.floor(slot / this.columns)];
  }

  /** @param {Plane} plane @param {number} slot @param {Texels} texels */
  take(plane, slot, texels) {
    const corner = this.placeOf(slot).map((count, axis) => count * plane.size[axis]);
    this.device.update(plane.sampler, this.formatOf(plane), corner, plane.size,
      plane.texelBytes === 16 ? texels : new Uint8Array(texels.buffer));
  }

  /** @param {Tile} square @param {PlacedTile} tile @param {number} firstRow */
  paint(square, { level, slot }, firstRow) {
    const [west, north, east, south] = squareOf(square)
      .map((cells, i) => Math.min(cells / TILE, this.pageCount[i % 2]));
    const [entry] = new Uint32Array(Uint8Array.of(...this.placeOf(slot), level, square.level).buffer);
    const entries = new Uint32Array((east - west) * (south - north)).fill(entry);
    this.device.update('u_pages', this.device.gl.RGBA8, [west, firstRow + north], [east - west, south - north],
      new Uint8Array(entries.buffer));
  }

  /** @param {Leaf[]} leaves */
  show(leaves) {
    const names = leaves.map((leaf) => JSON.stringify(leaf));
    for (const { square, shown, coarser } of leaves.filter((_, i) => !this.painted.has(names[i]))) {
      this.paint(square, shown, 0);
      this.paint(square, coarser, this.pageCount[1]);
    }
    this.painted = new Set(names);
  }
}
