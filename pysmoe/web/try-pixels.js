// Pictures as ImageData. They are resized here, and not by the canvas: Firefox's has no
// imageSmoothingQuality, and its jagged small pictures would be unfair to the rivals.

const LOBES = 3;
const sinc = (x) => (x ? Math.sin(Math.PI * x) / (Math.PI * x) : 1);

// The first source pixel of a target pixel, and the weights of Lanczos's filter from there on.
function tapsOf(target, length, newLength) {
  const step = length / newLength, stretch = Math.max(step, 1), middle = (target + 0.5) * step - 0.5;
  const first = Math.max(Math.ceil(middle - LOBES * stretch), 0), last = Math.min(Math.floor(middle + LOBES * stretch), length - 1);
  const weights = Float32Array.from({ length: last - first + 1 }, (_, i) => {
    const distance = (first + i - middle) / stretch;
    return sinc(distance) * sinc(distance / LOBES);
  });
  const total = weights.reduce((sum, weight) => sum + weight);
  return { first, weights: weights.map((weight) => weight / total) };
}

// Each row gets a new length and becomes a column, so two calls resize a picture.
function rowsToColumns({ data, width, height }, newLength) {
  const result = new ImageData(height, newLength), out = result.data.fill(255);
  for (let x = 0; x < newLength; x++) {
    const { first, weights } = tapsOf(x, width, newLength);
    for (let y = 0; y < height; y++) {
      for (let channel = 0; channel < 3; channel++) {
        const start = 4 * (y * width + first) + channel;
        let sum = 0;
        for (let i = 0; i < weights.length; i++) sum += weights[i] * data[start + 4 * i];
        out[4 * (x * height + y) + channel] = sum;
      }
    }
  }
  return result;
}

// Of an opaque picture.
export function resize(picture, width, height) {
  if (picture.width === width && picture.height === height) return picture;
  return rowsToColumns(rowsToColumns(picture, width), height);
}

// JPEG has no alpha, so every codec is shown the picture over white.
export function overWhite(drawable, width = drawable.width, height = drawable.height) {
  const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  Object.assign(context, { fillStyle: "white" }).fillRect(0, 0, width, height);
  context.drawImage(drawable, 0, 0, width, height);
  return context;
}

export const pixelsOf = (context) => context.getImageData(0, 0, context.canvas.width, context.canvas.height);

// The opaque pixels of anything that a canvas draws, with no side longer than `maxSide`.
export function fitWithin(drawable, maxSide) {
  const scale = Math.min(maxSide / Math.max(drawable.width, drawable.height), 1);
  const [width, height] = [drawable.width, drawable.height].map((side) => Math.max(Math.round(side * scale), 1));
  // Every canvas halves a picture well, and far sooner than `resize` would.
  while (Math.max(drawable.width, drawable.height) > 3 * maxSide) {
    drawable = overWhite(drawable, Math.ceil(drawable.width / 2), Math.ceil(drawable.height / 2)).canvas;
  }
  return resize(pixelsOf(overWhite(drawable)), width, height);
}

// Gives the canvas, which now has the picture's size and pixels.
export function draw({ data, width, height }, canvas = new OffscreenCanvas(1, 1)) {
  Object.assign(canvas, { width, height }).getContext("2d").putImageData(new ImageData(data, width, height), 0, 0);
  return canvas;
}

export const wipe = (canvas) => canvas.getContext("2d").clearRect(0, 0, canvas.width, canvas.height);
