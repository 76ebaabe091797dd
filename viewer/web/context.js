// Keeps a renderer on the canvas. A browser may take the WebGL context away at any time, as a phone
// does when memory is short, and gives it back empty.
'use strict';

/** @param {PageData} data @param {number} maxSide @returns {Promise<ImageBitmap>} */
async function decodeDrape({ drape, photo }, maxSide) {
  /** @type {ImageBitmapOptions} */
  const plain = { colorSpaceConversion: 'none', premultiplyAlpha: 'none' };
  const image = await createImageBitmap(
    drape ? new Blob([fromBase64(drape.image)]) : await decodePhoto(fromBase64(photo ?? '')), plain);
  return createImageBitmap(image, { ...plain, resizeWidth: Math.min(image.width, maxSide),
    resizeHeight: Math.min(image.height, maxSide) });
}

/**
 * @param {HTMLCanvasElement} canvas @param {PageData} data @param {Settings} settings
 * @param {ContextHandlers} handlers @returns {() => void} To call when the style may have changed.
 */
function keepRenderer(canvas, data, settings, handlers) {
  const gl = canvas.getContext('webgl2', { alpha: false, antialias: false, depth: false, preserveDrawingBuffer: true });
  if (!gl || typeof DecompressionStream === 'undefined') {
    throw new Error(gl ? 'this browser is too old; please update it'
      : 'it needs WebGL 2, which this browser lacks or has turned off');
  }
  const wantsModel = () => settings.style === 'model' && data.hasModel;
  let isModel = wantsModel();
  let losses = 0;
  /** @type {Renderer | null} */
  let latest = null;
  const load = async () => {
    // What began before a loss must leave the next context alone, and its failure means nothing.
    const lossesBefore = losses;
    const isCurrent = () => losses === lossesBefore && !gl.isContextLost();
    try {
      // The map is unpacked each time, as the next context may be another GPU's, with other limits.
      const maxSide = gl.getParameter(gl.MAX_TEXTURE_SIZE);
      const source = await openSource(data, atlasCapacity(gl, planesFor(data, isModel)), isModel);
      const drape = (data.drape || data.photo) && isCurrent() ? await decodeDrape(data, maxSide) : null;
      if (isCurrent()) {
        const renderer = new Renderer(gl, data, source, drape, isModel);
        latest = renderer;
        await renderer.open(settings);
        if (isCurrent()) {
          handlers.ready(renderer);
        }
      }
    } catch (error) {
      if (isCurrent()) {
        handlers.failed(error);
      }
    }
  };
  canvas.addEventListener('webglcontextlost', (event) => {
    event.preventDefault(); // asks for it back
    losses++;
    latest?.stream.stop();
    handlers.lost();
  });
  canvas.addEventListener('webglcontextrestored', load);
  load();
  return () => {
    if (isModel !== wantsModel()) { // it takes other planes
      isModel = wantsModel();
      losses++;
      latest?.stream.stop();
      latest?.device.release();
      handlers.loading();
      load();
    }
  };
}
