// Mouse, touch and keys as turning, panning and zooming.
'use strict';

const DEGREES_PER_PIXEL = 0.25;
const KEY_STEP_DEGREES = 5;

/** @param {HTMLElement} screen @param {GestureHandlers} handlers */
function watchGestures(screen, handlers) {
  /** @type {Map<number, number[]>} */
  const pointers = new Map();
  const placeOf = (/** @type {number[]} */ [x, y]) =>
    [(2 * x) / screen.clientWidth - 1, 1 - (2 * y) / screen.clientHeight];
  const measure = () => {
    const [first, second = first] = [...pointers.values()];
    return { middle: first.map((value, axis) => (value + second[axis]) / 2),
      spread: Math.hypot(first[0] - second[0], first[1] - second[1]) };
  };
  const grabAgain = () => pointers.size > 0 && handlers.grab(placeOf(measure().middle));

  screen.addEventListener('pointerdown', (event) => {
    if (event.isTrusted) {
      screen.setPointerCapture(event.pointerId);
    }
    pointers.set(event.pointerId, [event.clientX, event.clientY]);
    grabAgain();
    handlers.point(placeOf([event.clientX, event.clientY]));
  });
  screen.addEventListener('pointermove', (event) => {
    if (!pointers.has(event.pointerId)) {
      handlers.point(placeOf([event.clientX, event.clientY]));
      return;
    }
    const before = measure();
    pointers.set(event.pointerId, [event.clientX, event.clientY]);
    const { middle, spread } = measure();
    if (before.spread > 0 && spread > 0) {
      handlers.zoom(before.spread / spread);
    }
    if (pointers.size > 1 || event.shiftKey || event.buttons > 1) {
      handlers.pan(placeOf(middle));
    } else {
      handlers.turn((middle[0] - before.middle[0]) * DEGREES_PER_PIXEL,
        (before.middle[1] - middle[1]) * DEGREES_PER_PIXEL);
    }
  });
  for (const type of /** @type {const} */ (['pointerup', 'pointercancel'])) {
    screen.addEventListener(type, (event) => pointers.delete(event.pointerId) && grabAgain());
  }
  screen.addEventListener('wheel', (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 33);
    handlers.grab(placeOf([event.clientX, event.clientY]));
    handlers.zoom(Math.exp(clamp(pixels * (event.ctrlKey ? 0.01 : 0.002), -1, 1)));
  }, { passive: false });
  screen.addEventListener('contextmenu', (event) => event.preventDefault());
  screen.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
    const steps = (/** @type {string} */ less, /** @type {string} */ more) =>
      Number(key === more) - Number(key === less);
    if (key.startsWith('Arrow')) {
      handlers.turn(KEY_STEP_DEGREES * steps('ArrowLeft', 'ArrowRight'),
        KEY_STEP_DEGREES * steps('ArrowDown', 'ArrowUp'));
    } else if (['+', '=', '-'].includes(key) && !ctrlKey && !metaKey) {
      handlers.grab([0, 0]);
      handlers.zoom(key === '-' ? 1.25 : 0.8);
    }
  });
}
