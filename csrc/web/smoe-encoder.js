// Makes .smoe files, placeholders and packets in a page, a worker or Node. smoe-encoder.d.ts
// describes it. Each call runs in a worker of its own, where there can be one.

import { fromNode, isNode, loaderOf } from "./loading.js";

const FILE = 0, PLACEHOLDER = 1, PACKETS = 2;
const TUNES = ["psnr", "ssim", "perceptual"];

// A worker runs this function's text, so it may use nothing else of this file. `report` takes the
// fraction that is done, and may throw to cancel.
async function run({ module, numbers, arrays }, report) {
  const OUT_OF_MEMORY = 7, SMALL_BUDGET = 13, LEAST_STEP = 0.01;
  let reported = -1;
  const progress = (done) => {
    if (done < 1 ? done - reported >= LEAST_STEP : reported < 1) report((reported = done));
  };
  // Each call has a new instance, whose memory goes with it.
  const c = (await WebAssembly.instantiate(module, { env: { progress } })).exports;
  const addresses = arrays.map((array) => {
    const address = array && array.byteLength < 2 ** 31 ? c.allocate(array.byteLength) >>> 0 : 0;
    if (address) new Uint8Array(c.memory.buffer).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), address);
    return address;
  });
  const status = arrays.every((array, i) => !array || addresses[i]) ? c.encode(...addresses, ...numbers) : OUT_OF_MEMORY;
  if (!status) return new Uint8Array(c.memory.buffer, c.resultData() >>> 0, c.resultSize()).slice();
  if (status === SMALL_BUDGET) throw new RangeError(`the smallest file for this picture has ${c.resultSize()} bytes`);
  const text = new Uint8Array(c.memory.buffer, c.statusText(status));
  throw new Error(String.fromCharCode(...text.subarray(0, text.indexOf(0))));
}

const load = loaderOf(() => new URL("smoe-encoder.wasm", import.meta.url));

export function init(wasm) {
  return load(wasm);
}

// Workers

const SERVE = `const port = globalThis.importScripts ? self : require("node:worker_threads").parentPort;
port.onmessage = ({ data }) => (${run})(data, (done) => port.postMessage({ done })).then(
  (bytes) => port.postMessage({ bytes }), (error) => port.postMessage({ error }))`;
let scriptUrl;

async function startWorker(onMessage, onFailure) {
  if (isNode) return new (await fromNode("worker_threads")).Worker(SERVE, { eval: true, execArgv: [] }).on("message", onMessage).on("error", onFailure);
  scriptUrl ??= URL.createObjectURL(new Blob([SERVE], { type: "text/javascript" }));
  const onerror = (event) => onFailure(event.preventDefault());
  return Object.assign(new Worker(scriptUrl), { onmessage: ({ data }) => onMessage(data), onerror, onmessageerror: onerror });
}

// Gives undefined if a policy forbids workers, or if a bundler has made `run` need helpers.
async function runInWorker(job, onProgress, signal) {
  let worker, abort;
  try {
    return await new Promise((resolve, reject) => {
      const onMessage = ({ done, bytes, error }) => {
        try {
          if (error && error.name !== "ReferenceError") reject(error);
          else if (done === undefined) resolve(bytes);
          else if (!signal?.aborted) onProgress?.(done);
        } catch (thrown) {
          reject(thrown);
        }
      };
      signal?.addEventListener("abort", (abort = () => reject(signal.reason)));
      worker = startWorker(onMessage, () => resolve());
      worker.then((started) => started.postMessage(job)).catch(() => resolve());
    });
  } finally {
    signal?.removeEventListener("abort", abort);
    worker?.then((started) => started.terminate(), () => {});
  }
}

// Checking what the caller gives

function whole(name, value, least, greatest) {
  if (Number.isInteger(value) && value >= least && value <= greatest) return value;
  throw new RangeError(`${name} must be a whole number from ${least} to ${greatest}, not ${value}`);
}

function shapeOf(name, picture) {
  const width = whole(`${name}'s width`, picture?.width, 1, 65535), height = whole(`${name}'s height`, picture.height, 1, 65535);
  const channels = picture.data?.length / (width * height);
  if ([1, 2, 3, 4].includes(channels)) return [width, height, channels];
  throw new TypeError(`${name}'s data must have from 1 to 4 values for each of ${width} x ${height} pixels`);
}

// Gives a copy, since the caller may go on drawing. A file's colours are sRGB.
function pixelsOf({ data, colorSpace = "srgb" }, channels) {
  if (!/^Uint8/.test(data[Symbol.toStringTag])) throw new TypeError("the image's data must be a Uint8Array or a Uint8ClampedArray");
  if (!["srgb", "display-p3"].includes(colorSpace)) throw new RangeError(`the image's colorSpace must be srgb or display-p3, not ${colorSpace}`);
  const pixels = new Uint8ClampedArray(data);
  if (colorSpace === "srgb" || channels < 3) return pixels;
  // The two spaces share their curve and their white. What sRGB can't show is clipped.
  const lights = Array.from({ length: 256 }, (_, level) => level <= 10 ? level / 255 / 12.92 : ((level / 255 + 0.055) / 1.055) ** 2.4);
  const levelOf = (light) => 255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055);
  for (let i = 0; i < pixels.length; i += channels) {
    const red = lights[data[i]], green = lights[data[i + 1]], blue = lights[data[i + 2]];
    pixels[i] = levelOf(1.22494 * red - 0.22494 * green);
    pixels[i + 1] = levelOf(1.04206 * green - 0.04206 * red);
    pixels[i + 2] = levelOf(1.09828 * blue - 0.01964 * red - 0.07864 * green);
  }
  return pixels;
}

// A number stands for maxBytes, unless it is the index that an array's `map` passes with `list`.
// `Array.from` passes the index alone: 0, 1, 2 and so on, before any microtask runs.
let nextIndex = 0;
function optionsOf(given, list) {
  if (given === 0 || given === nextIndex) {
    nextIndex = given + 1;
    queueMicrotask(() => (nextIndex = 0));
    return {};
  }
  if (typeof given === "number") return Array.isArray(list) ? {} : { maxBytes: given };
  if (typeof given === "object") return given ?? {};
  throw new TypeError(`the options must be an object, not a ${typeof given}`);
}

// A painted mask counts by its first channel, times any alpha.
function weightsOf(importance) {
  const [width, height, channels] = shapeOf("importance", importance), { data } = importance;
  const weightAt = (_, i) => data[i * channels] * (channels % 2 ? 1 : data[(i + 1) * channels - 1]);
  const weights = Float32Array.from({ length: width * height }, weightAt);
  if (weights.every((w) => w >= 0 && w <= 1e30) && weights.some((w) => w >= 1e-30)) return weights;
  throw new RangeError("importance must be finite, 0 or more, and not all zeros");
}

async function make(product, image, options, own) {
  const { lam = 100, tune = "perceptual", effort = 5, seed = 0, maxSide, importance, progressive, detail = true, reference, onProgress, signal } = options;
  const known = ["effort", "seed", "importance", "onProgress", "signal", ...own.names];
  for (const name in options)
    if (!known.includes(name) && options[name] !== undefined) throw new TypeError(`${name} is no option here; there are ${known.join(", ")}`);
  if (!(Number.isFinite(lam) && lam > 0)) throw new RangeError(`lam must be a number above 0, not ${lam}`);
  if (!TUNES.includes(tune)) throw new RangeError(`tune must be one of ${TUNES.join(", ")}, not ${tune}`);
  const shape = shapeOf("the image", image), earlier = reference ? shapeOf("the reference", reference) : [0, 0, 0];
  // A reference is never converted to sRGB, since a decoder knows it by its bytes.
  const job = {
    arrays: [pixelsOf(image, shape[2]), importance && weightsOf(importance), reference && pixelsOf({ data: reference.data })],
    numbers: [
      product, ...shape, importance?.width ?? 0, importance?.height ?? 0, own.size, own.count ?? 0, own.repair ?? 0, lam, TUNES.indexOf(tune),
      whole("effort", effort, 0, 9), whole("seed", seed, 0, Number.MAX_SAFE_INTEGER), progressive ? 1 : 0,
      maxSide === undefined ? 0 : whole("maxSide", maxSide, 1, 2 ** 31 - 1), detail ? 0 : 1, ...earlier,
    ],
  };
  job.module = await init();
  signal?.throwIfAborted();
  return (await runInWorker(job, onProgress, signal)) ?? run(job, (done) => {
    onProgress?.(done);
    signal?.throwIfAborted();
  });
}

export async function encode(image, given = {}, list) {
  const options = optionsOf(given, list);
  const size = options.maxBytes === undefined ? 0 : whole("maxBytes", options.maxBytes, 1, 2 ** 31 - 1);
  return make(FILE, image, options, { size, names: ["maxBytes", "lam", "tune", "progressive", "maxSide", "detail", "reference"] });
}

export async function encodePlaceholder(image, given = {}, list) {
  const options = optionsOf(given, list);
  return make(PLACEHOLDER, image, options, { size: whole("maxBytes", options.maxBytes ?? 32, 16, 1000), names: ["maxBytes"] });
}

export async function encodePackets(image, options = {}) {
  const size = whole("packetSize", options.packetSize, 32, 65535), count = whole("count", options.count, 1, 255);
  const repair = whole("repair", options.repair ?? 0, 0, 255 - count);
  const all = await make(PACKETS, image, options, { size, count, repair, names: ["packetSize", "count", "repair", "tune", "maxSide", "detail", "reference"] });
  return Array.from({ length: count + repair }, (_, i) => all.slice(i * size, (i + 1) * size));
}

export function toText(bytes) {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")).replace(/=/g, "").replace(/\+/g, "-").replace(/\//g, "_");
}
