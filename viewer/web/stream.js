// Keeps the tiles that a view wants in a fixed number of slots. As viewer/terrain/stream.c, but
// all planes but the model are made on the page's own thread, a tile at a time between its other work.
'use strict';

const MOST_READS = 6;

class Stream {
  /**
   * @param {TileSource} source @param {number} slotCount @param {Plane[]} planes @param {PlaneSettings} settings
   * @param {StreamHandlers} handlers
   */
  constructor(source, slotCount, planes, settings, handlers) {
    this.planes = planes;
    this.modellers = planes.includes(MODEL_PLANE) ? new Modellers() : null;
    this.source = source;
    this.slotCount = slotCount;
    this.settings = settings;
    this.handlers = handlers;
    /** @type {Map<string, Slot>} The one that was wanted longest ago comes first. */
    this.slots = new Map();
    /** @type {Set<Slot>} The most urgent first. */
    this.wanted = new Set();
    /** @type {Set<string>} */
    this.lost = new Set();
    this.kindsSeen = source.hasGaps ? 1 << KIND.outside : 0;
    this.reads = 0;
    this.isDue = false;
    this.turns = new MessageChannel(); // unlike a timer, it does not slow down in a hidden tab
    this.turns.port1.onmessage = () => {
      this.isDue = false;
      if (this.makeNext()) {
        this.handlers.changed();
        this.wake();
      }
    };
    if (source.hasGaps) { // they share one more slot, of which the other planes stay 0
      handlers.take(KINDS_PLANE, slotCount, new Uint8Array(SLOT * SLOT).fill(KIND.outside));
    }
  }

  stop() {
    this.wanted.clear();
    this.slots.clear();
    this.modellers?.stop();
    this.turns.port1.close();
  }

  /** @param {Tile[]} tiles @param {PlaneSettings} settings @returns {boolean} True when the light has changed. */
  want(tiles, settings) {
    const outdated = planesOutdated(this.settings, settings);
    this.settings = settings;
    this.slots.forEach((slot) => outdated.forEach((plane) => slot.outdated.add(plane)));
    for (const name of tiles.map(nameOf)) {
      const slot = this.slots.get(name);
      if (slot && this.slots.delete(name)) {
        this.slots.set(name, slot);
      }
    }
    this.wanted = new Set(tiles.map((tile) => this.slots.get(nameOf(tile)) ?? this.claimSlot(tile)));
    this.wake();
    return outdated.length > 0;
  }

  /** @param {Tile} tile @returns {Slot} */
  claimSlot(tile) {
    let index = this.slots.size;
    if (index === this.slotCount) {
      const [[name, oldest]] = this.slots;
      this.slots.delete(name);
      index = oldest.index;
    }
    const slot = { tile, index, samples: null, outdated: new Set(this.planes), isDrawable: false, isReading: false,
      isModelling: false };
    this.slots.set(nameOf(tile), slot);
    return slot;
  }

  /** @param {Slot} slot @returns {boolean} */
  isAwaited(slot) {
    return !slot.samples && this.wanted.has(slot) && !this.lost.has(nameOf(slot.tile));
  }

  /** @returns {boolean} True while more is to come. */
  isBusy() {
    return [...this.wanted].some((slot) =>
      this.isAwaited(slot) || slot.isModelling || (slot.samples && slot.outdated.size > 0));
  }

  wake() {
    for (const slot of this.wanted) {
      if (this.reads < MOST_READS && !slot.isReading && this.isAwaited(slot)) {
        this.read(slot);
      }
    }
    if (!this.isDue) {
      this.isDue = true;
      this.turns.port2.postMessage(null);
    }
  }

  /** @param {Slot} own */
  async read(own) {
    own.isReading = true;
    this.reads++;
    try {
      const samples = await this.source.read(own.tile, true);
      for (const slot of this.slots.values()) {
        this.planesReached(slot, own.tile, samples.highest).forEach((plane) => slot.outdated.add(plane));
      }
      own.samples = samples;
      this.kindsSeen |= samples.kindsSeen;
    } catch (error) {
      this.lost.add(nameOf(own.tile));
      this.handlers.lost(error);
    }
    this.reads--;
    this.wake();
  }

  /** @param {Slot} user @param {Tile} tile @param {number} highest @returns {Plane[]} Those that it may change. */
  planesReached({ samples }, tile, highest) {
    return !samples || tile.level < samples.tile.level ? []
      : this.planes.filter((plane) => overlap(planeReach(plane, this.settings, samples, highest), squareOf(tile)));
  }

  /** @returns {boolean} False when no tile has planes to make, and all its wanted neighbours. */
  makeNext() {
    for (const own of this.wanted) {
      if (!own.samples || own.outdated.size === 0 || own.isModelling ||
        (own.outdated.has(MODEL_PLANE) && !this.modellers?.idle.length)) {
        continue;
      }
      const reaches = [...own.outdated].map((plane) =>
        planeReach(plane, this.settings, /** @type {TileSamples} */ (own.samples), FULL_SAMPLE));
      const around = [...this.slots.values()].filter(({ tile }) =>
        tile.level >= own.tile.level && reaches.some((reach) => overlap(reach, squareOf(tile))));
      if (!around.some((slot) => this.isAwaited(slot))) {
        this.make(own, own.samples, new Neighbours(this.source, around.flatMap((slot) => slot.samples ?? [])));
        return true;
      }
    }
    return false;
  }

  /** @param {Slot} slot @param {TileSamples} own @param {Neighbours} neighbours */
  make(slot, own, neighbours) {
    /** @type {CellWindow | undefined} */
    let cells;
    const window = () => (cells ??= neighbours.openWindow(own.tile));
    const input = { own, neighbours, settings: this.settings, window, model: slot.model };
    const hasNewModel = slot.outdated.has(MODEL_PLANE);
    const planes = this.planes.filter((plane) => slot.outdated.has(plane) || (hasNewModel && plane !== PHOTO_PLANE));
    const handOver = () => {
      planes.forEach((plane) => this.handlers.take(plane, slot.index, plane.make(input)));
      slot.isDrawable = true;
    };
    slot.outdated.clear();
    if (!hasNewModel) {
      handOver();
      return;
    }
    slot.isModelling = true;
    this.modellers?.build(input).then((model) => {
      input.model = model;
      slot.model = { tops: model.tops };
      slot.isModelling = false;
      if (this.slots.get(nameOf(own.tile)) === slot) { // it may have been given away
        handOver();
      }
      this.handlers.changed();
      this.wake();
    }, this.handlers.failed);
  }

  /** @param {Tile} tile @returns {Slot | undefined} */
  findWanted(tile) {
    const slot = this.slots.get(nameOf(tile));
    return slot && this.wanted.has(slot) ? slot : undefined;
  }

  /** @param {Tile} square @param {PlacedTile[]} above The finest first. @returns {Leaf[]} */
  leavesOf(square, above) {
    const own = this.findWanted(square);
    const drawable = own?.isDrawable ? [{ level: square.level, slot: own.index }, ...above] : above;
    if (drawable.length === 0 || !overlap(squareOf(square), [0, 0, ...this.source.size])) {
      return [];
    }
    const children = childrenOf(square);
    if (children.some((child) => this.findWanted(child))) {
      return children.flatMap((child) => this.leavesOf(child, drawable));
    }
    const [shown, coarser = shown] =
      this.source.has(square) ? drawable : [{ level: square.level, slot: this.slotCount }];
    return [{ square, shown, coarser }];
  }

  /** @returns {Leaf[]} They cover the map once. */
  leaves() {
    return tilesOfLevel(this.source.size, this.source.levels - 1).flatMap((tile) => this.leavesOf(tile, []));
  }
}
