// The orbit camera, and the way between map coordinates and the metres that are drawn.
'use strict';

/** @param {number} degrees @returns {number} */
function radians(degrees) {
  return (degrees * Math.PI) / 180;
}

/** @param {number} value @param {number} low @param {number} high @returns {number} */
function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** a + b * factor. @param {Vector} a @param {Vector} b @param {number} factor @returns {Vector} */
function along(a, b, factor) {
  return a.map((value, axis) => value + b[axis] * factor);
}

/** @param {number} heading @param {number} pitch @returns {Vector} */
function directionOf(heading, pitch) {
  const level = Math.cos(radians(pitch));
  return [level * Math.sin(radians(heading)), level * Math.cos(radians(heading)), Math.sin(radians(pitch))];
}

/** @param {View} view @param {number[]} place @returns {Vector} A direction that gains 1 m of depth. */
function rayThrough(view, place) {
  return along(along(view.forward, view.right, place[0] * view.spread[0]), view.up, place[1] * view.spread[1]);
}

class Camera {
  /** @param {PageData} data @param {Settings} settings @param {HTMLElement} screen */
  constructor(data, settings, screen) {
    this.data = data;
    this.settings = settings;
    this.screen = screen;
    this.extent = data.size.map((cells, axis) => cells * data.cell[axis]);
    this.nearest = 2 * data.cell[0];
    this.furthest = 40 * Math.max(...this.extent, data.range[1] - data.range[0]);
  }

  /** @returns {Vector} Drawn metres in a unit of each map axis. */
  scales() {
    const { bbox } = this.data;
    return [...this.extent.map((metres, axis) => metres / (bbox[axis + 2] - bbox[axis])), this.settings.exaggeration];
  }

  /** @param {Vector} point @returns {Vector} */
  fromMap(point) {
    return this.scales().map((scale, axis) => (point[axis] - (axis < 2 ? this.data.bbox[axis] : 0)) * scale);
  }

  /** @param {Vector} point @returns {Vector} */
  toMap(point) {
    return this.scales().map((scale, axis) => point[axis] / scale + (axis < 2 ? this.data.bbox[axis] : 0));
  }

  /** @returns {number} */
  aspect() {
    return Math.max(this.screen.clientWidth, 1) / Math.max(this.screen.clientHeight, 1);
  }

  /** @returns {View} */
  view() {
    const { focus, heading, pitch, distance } = this.settings;
    const forward = directionOf(heading, pitch);
    const half = Math.tan(radians(this.data.fov) / 2);
    return {
      eye: along(this.fromMap(focus), forward, -distance),
      forward,
      right: directionOf(heading + 90, 0),
      up: directionOf(heading, pitch + 90),
      spread: [half * this.aspect(), half],
    };
  }

  /** Back to the view that the page was written with. */
  reset() {
    const fitting = this.data.views.filter((view) => view.aspect <= this.aspect()).pop() ?? this.data.views[0];
    const { focus, heading, pitch, distance } = fitting;
    Object.assign(this.settings, { focus: [...focus], heading, pitch, distance });
  }

  /** @param {number} right @param {number} up In degrees. */
  turn(right, up) {
    const { settings } = this;
    settings.heading = (((settings.heading + right) % 360) + 360) % 360;
    settings.pitch = clamp(settings.pitch + up, -90, Math.max(settings.pitch, -2));
  }

  /** Slides level until `grabbed` lies under `place`. @param {Vector} grabbed @param {number[]} place */
  pan(grabbed, place) {
    const view = this.view();
    const ray = rayThrough(view, place);
    const depth = this.depthOf(grabbed, view);
    const level = (grabbed[2] - view.eye[2]) / ray[2];
    const shift = along(grabbed, along(view.eye, ray, level > 0 && level < 2 * depth ? level : depth), -1);
    this.settings.focus = this.toMap(along(this.fromMap(this.settings.focus), [shift[0], shift[1], 0], 1));
  }

  /** `grabbed` stays where it is in the picture. @param {Vector} grabbed @param {number} factor */
  zoom(grabbed, factor) {
    const view = this.view();
    const depth = this.depthOf(grabbed, view);
    const distance = clamp(depth * factor, Math.min(depth, this.nearest), Math.max(depth, this.furthest));
    if (distance > 0) {
      const eye = along(grabbed, along(view.eye, grabbed, -1), distance / depth);
      Object.assign(this.settings, { distance, focus: this.toMap(along(eye, view.forward, distance)) });
    }
  }

  /** @param {Vector} point @param {View} view @returns {number} */
  depthOf(point, view) {
    return view.forward.reduce((sum, value, axis) => sum + value * (point[axis] - view.eye[axis]), 0);
  }
}
