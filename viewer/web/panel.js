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

/** @param {PageData} data @param {Ramp} ramp */
function showLegend({ isChange, range }, { span: [low, knee, high, kneePlace], colours }) {
  const bytes = fromBase64(colours);
  const stops = Array.from({ length: 52 }, (_, i) => `rgb(${bytes.slice(15 * i, 15 * i + 3)})`);
  element('colours').style.background = `linear-gradient(to right, ${stops})`;
  const decimals = Number(knee - low < 8) + Number(knee - low < 0.8);
  element('labels').replaceChildren(...Array.from({ length: LEGEND_LABELS }, (_, i) => {
    const place = i / (LEGEND_LABELS - 1);
    const metres = place < kneePlace ? low + ((knee - low) * place) / kneePlace
      : knee + ((high - knee) * (place - kneePlace)) / (1 - kneePlace);
    const shown = Number(metres.toFixed(decimals));
    const beyond = (place === 0 && range[0] < low ? '≤' : '') + (place === 1 && range[1] > high ? '≥' : '');
    const before = isChange ? beyond + (shown > 0 ? '+' : '') : '';
    return Object.assign(document.createElement('span'), { textContent: `${before}${shown}` });
  }));
  const zeroPlace = kneePlace * clamp(low / (low - knee), 0, 1) + (1 - kneePlace) * clamp(knee / (knee - high), 0, 1);
  element('zero').style.left = `${100 * zeroPlace}%`;
  element('zero').hidden = element('keys').hidden = !isChange;
}

/** @param {PageData} data @param {Settings} settings */
function showSettings(data, { sun, exaggeration, ramp, style }) {
  control('azimuth').valueAsNumber = sun[0];
  control('altitude').valueAsNumber = sun[1];
  control('exaggeration').valueAsNumber = Math.log2(exaggeration);
  control('ramp').value = ramp.name;
  control('style').value = style;
  element('legend').hidden = Boolean(ramp.hasPhoto);
  element('azimuth-value').textContent = `${Math.round(sun[0])}°`;
  element('altitude-value').textContent = `${Math.round(sun[1])}°`;
  element('exaggeration-value').textContent = `×${Number(exaggeration.toPrecision(2))}`;
  showLegend(data, ramp);
}

/** @param {number} metres @param {string} about @param {number | undefined} kind @returns {string} */
function describeChange(metres, about, kind) {
  const shown = Number(metres.toFixed(2));
  return kind === KIND.water ? 'water, not compared'
    : `change ${about}${shown < 0 ? '' : '+'}${shown.toFixed(2)} m` +
      (kind === KIND.other ? ', a guess' : '');
}

/**
 * @param {PageData} data @param {Vector | null} point In map coordinates.
 * @param {boolean} isCoarse @param {number} [kind] Of the cell, once that is known.
 */
function showCursor({ decimals, isChange }, point, isCoarse, kind) {
  const about = isCoarse ? 'about ' : '';
  const name = kind && kind !== KIND.outside && Object.keys(KIND)[kind];
  element('cursor').textContent = point
    ? `${point[0].toFixed(decimals + 1)}, ${point[1].toFixed(decimals + 1)} · ` +
      (isChange ? describeChange(point[2], about, kind)
        : `${name ? `${name} · ` : ''}height ${about}${point[2].toFixed(2)} m`)
    : `Point at the map for its ${isChange ? 'change' : 'height'}`;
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
    style: (input) => (settings.style = input.value),
    ramp: (input) => (settings.ramp = data.ramps.find((ramp) => ramp.name === input.value) ?? settings.ramp),
  };
  for (const [id, set] of Object.entries(setters)) {
    for (const type of ['input', 'change']) {
      control(id).addEventListener(type, () => {
        set(control(id));
        showSettings(data, settings);
        onChange();
      });
    }
  }
  element('view').addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
    if (key.toLowerCase() === 't' && !ctrlKey && !metaKey) {
      settings.style = settings.style === 'model' ? 'survey' : 'model';
      showSettings(data, settings);
      onChange();
    }
  });
  showSettings(data, settings);
}
