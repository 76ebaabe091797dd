// Coarser levels of a map that the page holds whole. Simpler than common/raster/halve.c: a cell has the
// kind that most of the four under it have and their mean, but a tower keeps its top.
'use strict';

const TOWER_M = 40;

/**
 * @param {CellWindow} fine @param {number[]} size Of the fine cells. @param {number} tower In samples.
 * @returns {CellWindow}
 */
function halveCells(fine, [width, height], tower) {
  const [columns, rows] = cellsOfLevel([width, height], 1);
  const samples = new Uint16Array(columns * rows), kinds = new Uint8Array(columns * rows);
  for (let y = 0, i = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++, i++) {
      const a = 2 * (y * width + x), b = a + +(2 * x + 1 < width), down = 2 * y + 1 < height ? width : 0;
      const isFirst = fine.kinds[a] === fine.kinds[b] || fine.kinds[a] === fine.kinds[a + down];
      kinds[i] = isFirst ? fine.kinds[a] : fine.kinds[b + down];
      let sum = 0, count = 0, top = 0, low = FULL_SAMPLE;
      for (let j = 0; j < 4; j++) {
        const at = (j & 1 ? b : a) + (j & 2 ? down : 0), counts = +(fine.kinds[at] === kinds[i]);
        sum += counts * fine.samples[at];
        count += counts;
        top = Math.max(top, fine.kinds[at] === KIND.building ? fine.samples[at] : 0);
        low = Math.min(low, fine.kinds[at] === KIND.outside ? low : fine.samples[at]);
      }
      samples[i] = top - low > tower ? top : sum / count + 0.5;
      kinds[i] = top - low > tower ? KIND.building : kinds[i];
    }
  }
  return { samples, kinds };
}
