// Starts the page, and decides what to draw when.
'use strict';

const SETTLE_MS = 150;
const FRAME_BUDGET_MS = 30;
const REFINING_BUDGET_MS = 3000;
const MAX_SAMPLES = 8;
const MAX_RAY_SAMPLES = 49;
const SLOWEST_FOR_RAYS_MS = 80; // of a plain frame; past that, too few would fit to lose their grain
const TILE_REPAINT_MS = 250;

/** Quick, small frames while the view moves or tiles arrive; then full ones, averaged; then nothing. */
class Painter {
  /** @param {HTMLCanvasElement} canvas @param {Camera} camera */
  constructor(canvas, camera) {
    this.canvas = canvas;
    /** @type {Renderer | null} None while the map loads, or the context is lost. */
    this.renderer = null;
    this.camera = camera;
    this.movingScale = 0.5;
    this.isMoving = false;
    this.index = 0;
    this.hasRays = false;
    this.spentMs = 0;
    this.frameRequest = 0;
    this.settleTimer = 0;
    this.tileTimer = 0;
  }

  /** While more are to come, only now and then, since a frame holds up the work on them. */
  showNewTiles() {
    if (this.isMoving) {
      return;
    }
    if (this.renderer?.stream.isBusy()) {
      this.tileTimer ||= setTimeout(() => this.restart(this.isMoving), TILE_REPAINT_MS + this.spentMs);
    } else {
      this.restart(false);
    }
  }

  /** @param {boolean} isMoving */
  restart(isMoving) {
    if (!this.renderer) {
      return;
    }
    Object.assign(this, { isMoving, index: 0, spentMs: 0 });
    document.body.dataset.state = 'drawing';
    clearTimeout(this.settleTimer);
    clearTimeout(this.tileTimer);
    this.tileTimer = 0;
    this.requestFrame();
  }

  requestFrame() {
    this.frameRequest ||= requestAnimationFrame(() => {
      try {
        this.paint();
      } catch (error) { // a tile with new kinds of cells needs another shader
        if (!this.renderer?.gl.isContextLost()) {
          showFailure(error);
        }
      }
    });
  }

  paint() {
    const { canvas, renderer, camera } = this;
    this.frameRequest = 0;
    if (!renderer || renderer.gl.isContextLost()) {
      return;
    }
    renderer.gather(camera.view(), camera.settings, Math.max(canvas.clientHeight, 1));
    const isLoading = renderer.stream.isBusy();
    const scale = Math.min(devicePixelRatio, 2) * (this.isMoving || isLoading ? this.movingScale : 1);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight]
      .map((side) => Math.max(Math.round(side * scale), 1));
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
    }
    const startMs = performance.now();
    renderer.draw(camera.view(), camera.settings, this.index, this.index > 0 && this.hasRays);
    renderer.finish();
    const frameMs = performance.now() - startMs;
    this.spentMs += frameMs;
    if (this.index++ === 0) {
      this.hasRays = camera.settings.style === 'model' && frameMs < SLOWEST_FOR_RAYS_MS;
    }
    element('needle').style.transform = `rotate(${-camera.settings.heading}deg)`;
    if (this.isMoving || isLoading) {
      const fitting = this.movingScale * Math.sqrt(FRAME_BUDGET_MS / Math.max(frameMs, 1));
      this.movingScale = clamp(Math.floor(8 * fitting) / 8, 0.25, 0.75);
      this.settleTimer = this.isMoving ? setTimeout(() => this.restart(false), SETTLE_MS) : 0;
    } else if (this.index < (this.hasRays ? MAX_RAY_SAMPLES : MAX_SAMPLES) && this.spentMs < REFINING_BUDGET_MS) {
      this.requestFrame();
    } else {
      document.body.dataset.state = 'ready';
    }
  }
}

/** @param {HTMLCanvasElement} canvas @param {Painter} painter @param {Camera} camera @param {() => void} onMove */
function connectGestures(canvas, painter, camera, onMove) {
  const cursor = new Cursor(camera);
  let grabbed = [0, 0, 0];
  const pick = (/** @type {number[]} */ place) =>
    painter.renderer?.pick(camera.view(), camera.settings, place) ?? null;
  watchGestures(canvas, {
    grab(place) {
      const view = camera.view();
      grabbed = pick(place) ?? along(view.eye, rayThrough(view, place), camera.settings.distance);
    },
    turn(right, up) {
      camera.turn(right, up);
      onMove();
    },
    pan(place) {
      camera.pan(grabbed, place);
      onMove();
    },
    zoom(factor) {
      camera.zoom(grabbed, factor);
      onMove();
    },
    point: (place) => cursor.pointAt(painter.renderer, place),
  });
}

/** @param {unknown} error */
function showFailure(error) {
  showMessage(`This map cannot be shown: ${error instanceof Error ? error.message : error}.`);
  document.body.dataset.state = 'failed';
}

function start() {
  /** @type {PageData} */
  const data = JSON.parse(element('data').textContent ?? '');
  const canvas = /** @type {HTMLCanvasElement} */ (element('view'));
  /** @type {Settings} */
  const settings = { ...data.views[0], sun: data.sun, exaggeration: data.exaggeration, ramp: data.ramps[0],
    style: data.style };
  const camera = new Camera(data, settings, canvas);
  camera.reset();
  applyFragment(location.hash, settings, data);
  const painter = new Painter(canvas, camera);
  let addressTimer = 0;
  let followStyle = () => {};
  const onMove = () => {
    followStyle();
    painter.restart(true);
    clearTimeout(addressTimer); // browsers limit how often the address may change
    addressTimer = setTimeout(() => history.replaceState(null, '', toFragment(settings, data)), SETTLE_MS);
  };
  setUpPanel(data, settings, onMove);
  connectGestures(canvas, painter, camera, onMove);
  element('compass').addEventListener('click', () => {
    camera.reset();
    onMove();
  });
  addEventListener('resize', () => painter.restart(true));
  addEventListener('hashchange', () => {
    applyFragment(location.hash, settings, data);
    showSettings(data, settings);
    followStyle();
    painter.restart(false);
  });
  followStyle = keepRenderer(canvas, data, settings, {
    ready(renderer) {
      const [width, height] = renderer.source.size;
      const isReduced = width * height < data.size[0] * data.size[1];
      element('unit').textContent = data.unit + (isReduced ? `; reduced to ${width} × ${height}` : '');
      showMessage('');
      renderer.listener = {
        changed: () => painter.showNewTiles(),
        lost(error) {
          showLostTiles(renderer.stream.lost.size, error);
          painter.showNewTiles();
        },
        failed: showFailure,
      };
      painter.renderer = renderer;
      painter.restart(false);
    },
    loading() {
      painter.renderer = null;
      showMessage('Loading…');
      document.body.dataset.state = 'drawing';
    },
    lost() {
      painter.renderer = null;
      showMessage('The browser stopped drawing. If the map does not come back, reload the page.');
      document.body.dataset.state = 'lost';
    },
    failed: showFailure,
  });
}

try {
  start();
} catch (error) {
  showFailure(error);
}
