// Has a worker build the models of tiles, since each takes as long as several frames.
'use strict';

const MOST_MODELLERS = 3;

class Modellers {
  constructor() {
    const script = `${element('modeller').textContent}
      onmessage = ({ data }) => {
        const model = buildModel(data);
        postMessage(model, Object.values(model).map(({ buffer }) => buffer));
      };`;
    const address = URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
    const count = clamp(navigator.hardwareConcurrency || 1, 1, MOST_MODELLERS);
    this.all = Array.from({ length: count }, () => new Worker(address));
    this.idle = [...this.all];
  }

  /** One must be idle. @param {PlaneInput} input @returns {Promise<Model>} */
  build({ own: { tile }, neighbours, settings, window }) {
    const worker = /** @type {Worker} */ (this.idle.pop());
    const corner = [MARGIN - tile.x * TILE, MARGIN - tile.y * TILE];
    /** @type {ModelInput} */
    const input = {
      ...window(), level: tile.level, min: settings.min, range: settings.range, isAboveGround: settings.isAboveGround,
      map: [...corner, ...along(corner, cellsOfLevel(neighbours.size, tile.level), 1)],
      cell: Math.sqrt(settings.cell[0] * settings.cell[1]) * 2 ** tile.level,
    };
    return new Promise((resolve, reject) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = ({ message }) => reject(new Error(`the model of ${nameOf(tile)}: ${message}`));
      worker.postMessage(input);
    }).finally(() => this.idle.push(worker));
  }

  stop() {
    this.all.forEach((worker) => worker.terminate());
  }
}
