// The page around the picture. Text from the data is only ever set as text.
'use strict';

const LEGEND_LABELS = 5;

/** @param {string} id @returns {HTMLElement} */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id @returns {HTMLInputElement} */
function control(id) {
  return /** @type {HTMLInputElement} */ (element(id));
}

/** @param {string} text Empty hides it. */
function showMessage(text) {
  element('message').textContent = text;
  element('message').hidden = !text;
}

/** @param {number} count @param {unknown} error Of the last. */
function showLostTiles(count, error) {
  console.warn(`${error instanceof Error ? error.message : error}; showing a coarser tile in its place`);
  element('notice').textContent = `Missing or damaged tiles, shown coarser: ${count}`;
  element('notice').hidden = false;
}

/** @param {Ramp} ramp */
function showLegend({ span: [low, knee, high, kneePlace], colours }) {
  const bytes = fromBase64(colours);
  const stops = Array.from({ length: 52 }, (_, i) => `rgb(${bytes.slice(15 * i, 15 * i + 3)})`);
  element('colours').style.background = `linear-gradient(to right, ${stops})`;
  const decimals = Number(knee - low < 8) + Number(knee - low < 0.8);
  element('labels').replaceChildren(...Array.from({ length: LEGEND_LABELS }, (_, i) => {
    const place = i / (LEGEND_LABELS - 1);
    const metres = place < kneePlace ? low + ((knee - low) * place) / kneePlace
      : knee + ((high - knee) * (place - kneePlace)) / (1 - kneePlace);
    return Object.assign(document.createElement('span'), { textContent: `${Number(metres.toFixed(decimals))}` });
  }));
}

/** @param {Settings} settings */
function showSettings({ sun, exaggeration, ramp }) {
  control('azimuth').valueAsNumber = sun[0];
  control('altitude').valueAsNumber = sun[1];
  control('exaggeration').valueAsNumber = Math.log2(exaggeration);
  control('ramp').value = ramp.name;
  element('azimuth-value').textContent = `${Math.round(sun[0])}°`;
  element('altitude-value').textContent = `${Math.round(sun[1])}°`;
  element('exaggeration-value').textContent = `×${Number(exaggeration.toPrecision(2))}`;
  showLegend(ramp);
}

/** @param {Vector | null} point In map coordinates. @param {number} decimals @param {boolean} isCoarse */
function showCursor(point, decimals, isCoarse) {
  element('cursor').textContent = point
    ? `${point[0].toFixed(decimals + 1)}, ${point[1].toFixed(decimals + 1)} · ` +
      `height ${isCoarse ? 'about ' : ''}${point[2].toFixed(2)} m`
    : 'Point at the map for its height';
}

/** @param {PageData} data @param {Settings} settings @param {() => void} onChange */
function setUpPanel(data, settings, onChange) {
  document.title = `${data.title} – Hoogte`;
  element('title').textContent = data.title;
  element('credit').textContent = data.credit;
  element('unit').textContent = data.unit;
  element('ramp').replaceChildren(...data.ramps.map((ramp) => new Option(ramp.name, ramp.name)));
  element('settings').toggleAttribute('open', innerWidth > 680 && innerHeight > 500);
  /** @type {Record<string, (input: HTMLInputElement) => void>} */
  const setters = {
    azimuth: (input) => (settings.sun = [input.valueAsNumber, settings.sun[1]]),
    altitude: (input) => (settings.sun = [settings.sun[0], input.valueAsNumber]),
    exaggeration: (input) => (settings.exaggeration = 2 ** input.valueAsNumber),
    ramp: (input) => (settings.ramp = data.ramps.find((ramp) => ramp.name === input.value) ?? settings.ramp),
  };
  for (const [id, set] of Object.entries(setters)) {
    for (const type of ['input', 'change']) {
      control(id).addEventListener(type, () => {
        set(control(id));
        showSettings(settings);
        onChange();
      });
    }
  }
  showSettings(settings);
}
