// A heightmap's photo, with its cover as alpha. As common/format/photo_read.c and viewer/terrain/photo_plane.c.
'use strict';

const PHOTO_SIDE = 2 * TILE;
const END_OF_IMAGE = 0xffd9;

/** @param {Bytes} bytes @returns {Promise<ImageData>} */
async function decodePhoto(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = view.getUint32(bytes.length - 4, true);
  const hasCover = end >= 2 && end < bytes.length - 4 && view.getUint16(end - 2) === END_OF_IMAGE;
  const image = await createImageBitmap(new Blob([bytes]), { colorSpaceConversion: 'none' });
  const { width, height } = image;
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d', { willReadFrequently: true }));
  context.drawImage(image, 0, 0);
  const photo = context.getImageData(0, 0, width, height);
  const cover = hasCover ? await inflate([bytes.subarray(end, -4)]) : null;
  for (let i = 0; cover && i < width * height; i++) {
    photo.data[4 * i + 3] = 255 * ((cover[i >> 3] >> (i & 7)) & 1);
  }
  return photo;
}

/** @param {PlaneInput} input @returns {Uint32Array} */
function makePhoto({ own }) {
  const texels = new Uint32Array(PHOTO_SIDE ** 2);
  if (own.photo) {
    const { width, height, data } = own.photo;
    const pixels = new Uint32Array(data.buffer), stride = (width / own.width) * (TILE / PHOTO_SIDE);
    for (let y = 0, i = 0; y < PHOTO_SIDE; y++) {
      const row = Math.min(Math.floor(y * stride), height - 1) * width;
      for (let x = 0; x < PHOTO_SIDE; x++) {
        texels[i++] = pixels[row + Math.min(Math.floor(x * stride), width - 1)];
      }
    }
    own.photo = null; // only the GPU keeps it
  }
  return texels;
}
