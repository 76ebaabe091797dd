// The view in the URL's fragment, so that a link shows what its sender saw.
'use strict';

/** @param {Settings} settings @param {PageData} data @returns {string} */
function toFragment({ focus, heading, pitch, distance, sun, exaggeration, ramp, style }, data) {
  const round = (/** @type {number} */ value, decimals = 2) => Number(value.toFixed(decimals));
  return `#at=${focus.map((value, axis) => round(value, axis < 2 ? data.decimals + 1 : 2))}` +
    `&heading=${round(heading)}&pitch=${round(pitch)}&distance=${round(distance)}&sun=${sun}` +
    `&exaggeration=${round(exaggeration, 3)}&ramp=${encodeURIComponent(ramp.name)}&style=${style}`;
}

/**
 * Takes what makes sense, and passes over the rest.
 * @param {string} fragment @param {Settings} settings @param {PageData} data
 */
function applyFragment(fragment, settings, data) {
  const fields = new URLSearchParams(fragment.slice(1));
  const read = (/** @type {string} */ name, /** @type {number[]} */ current) => {
    const numbers = (fields.get(name) ?? '').split(',').map(parseFloat);
    return numbers.length === current.length && numbers.every((value) => Math.abs(value) < 1e10) ? numbers : current;
  };
  const [azimuth, altitude] = read('sun', settings.sun);
  settings.focus = read('at', settings.focus);
  settings.heading = read('heading', [settings.heading])[0];
  settings.pitch = clamp(read('pitch', [settings.pitch])[0], -90, 90);
  settings.distance = Math.max(read('distance', [settings.distance])[0], 0.01);
  settings.sun = [((azimuth % 360) + 360) % 360, clamp(altitude, 0, 90)];
  settings.exaggeration = clamp(read('exaggeration', [settings.exaggeration])[0], 0.01, 1000);
  settings.style = ['model', 'survey'].find((style) => style === fields.get('style')) ?? settings.style;
  settings.ramp = data.ramps.find((ramp) => ramp.name === fields.get('ramp')) ?? settings.ramp;
}
