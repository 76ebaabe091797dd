// Unpacks an archive with npm's reader: each tile as FOLDER/ZOOM_X_Y.png, and as JSON its header and metadata.
// It walks down from zoom 0 through the tiles that exist. Usage: read_pmtiles.mjs ARCHIVE FOLDER
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { PMTiles } from 'pmtiles';

const [path, folder] = process.argv.slice(2);
const bytes = new Uint8Array(readFileSync(path));
const archive = new PMTiles({
  getKey: () => path,
  getBytes: async (offset, length) => ({ data: bytes.slice(offset, offset + length).buffer }),
});
mkdirSync(folder);
const waiting = [[0, 0, 0]];
for (const [zoom, x, y] of waiting) {
  const tile = await archive.getZxy(zoom, x, y);
  if (tile) {
    writeFileSync(`${folder}/${zoom}_${x}_${y}.png`, new Uint8Array(tile.data));
    waiting.push(...[0, 1, 2, 3].map((child) => [zoom + 1, 2 * x + (child % 2), 2 * y + (child >> 1)]));
  }
}
console.log(JSON.stringify({ header: await archive.getHeader(), metadata: await archive.getMetadata() }));
