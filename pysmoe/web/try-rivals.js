// The best picture that the browser's own JPEG or WebP gives in so many bytes.
import { draw, overWhite, pixelsOf, resize } from "./try-pixels.js";

// In few bytes they do better on a smaller picture, which is enlarged afterwards.
const SHRINKS = [1, 1.5, 2, 3, 4, 6, 8, 12, 16];

// Chromium adds a colour profile of about 470 bytes, which would be unfair to them.
async function writeBare(canvas, type, quality) {
  const blob = await canvas.convertToBlob({ type, quality }), bytes = new Uint8Array(await blob.arrayBuffer());
  const letters = new TextDecoder("latin1").decode(bytes); // one for each byte
  if (blob.type === "image/webp" && letters.includes("ICCP") && letters.includes("VP8 ")) {
    const picture = bytes.subarray(letters.indexOf("VP8 "));
    return new Blob(["RIFF", Uint32Array.of(picture.length + 4), "WEBP", picture], { type });
  }
  const profile = blob.type === "image/jpeg" ? letters.indexOf("ICC_PROFILE") : -1;
  if (profile < 0) return blob;
  const length = new DataView(bytes.buffer).getUint16(profile - 2); // after the segment's marker
  return new Blob([bytes.subarray(0, profile - 4), bytes.subarray(profile - 2 + length)], { type });
}

// The highest quality that fits, or else the lowest. Gives nothing if the browser lacks the format.
async function fitQuality(canvas, type, bytes) {
  let best = await writeBare(canvas, type, 0.01);
  for (let quality = 0, step = 0.5; best.size <= bytes && step > 0.01; step /= 2) {
    const blob = await writeBare(canvas, type, quality + step);
    if (blob.size <= bytes) [best, quality] = [blob, quality + step];
  }
  return best.type === type ? best : undefined;
}

const squaredError = (a, b) => a.data.reduce((sum, value, i) => sum + (value - b.data[i]) ** 2, 0);

// Gives { picture, caption }. There is no picture if the browser does not write that format.
export async function bestOfRival(format, original, bytes, signal) {
  const { width, height } = original;
  let best;
  for (const shrink of SHRINKS) {
    const small = resize(original, Math.ceil(width / shrink), Math.ceil(height / shrink));
    const blob = await fitQuality(draw(small), `image/${format.toLowerCase()}`, bytes);
    signal.throwIfAborted();
    if (!blob) return { caption: `This browser writes no ${format}` };
    if (blob.size > bytes && shrink !== SHRINKS.at(-1)) continue;
    const picture = resize(pixelsOf(overWhite(await createImageBitmap(blob))), width, height);
    const error = blob.size > bytes ? Infinity : squaredError(picture, original);
    if (!best || error < best.error) best = { picture, error, size: blob.size };
  }
  return { picture: best.picture, caption: `${format}: ${best.size} bytes${best.size > bytes ? ", its smallest" : ""}` };
}
