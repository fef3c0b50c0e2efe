// Decodes .smoe files and placeholders in a page, a worker or Node. smoe.d.ts describes it.
const MAX_PIXELS = 2 ** 26;
const TOO_NEW = 4, OUT_OF_MEMORY = 7;
let loading;

async function fetchBytes(url, signal) {
  if (url.protocol === "file:" && globalThis.process?.versions?.node) {
    const fs = "node:fs/promises"; // in a variable, so that bundlers leave it alone
    return (await import(/* webpackIgnore: true */ /* @vite-ignore */ fs)).readFile(url);
  }
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`${url}: HTTP ${response.status}`);
  return response.arrayBuffer();
}

async function instantiate(wasm) {
  wasm ??= await fetchBytes(new URL("smoe.wasm", import.meta.url));
  return (await WebAssembly.instantiate(wasm)).instance.exports;
}

export function init(wasm) {
  loading ??= instantiate(wasm).catch((error) => {
    loading = undefined; // the next call tries again
    throw error;
  });
  return loading;
}

function check(c, status) {
  if (!status) return [...new Float64Array(c.memory.buffer, c.results(), 7)];
  const text = new Uint8Array(c.memory.buffer, c.statusText(status));
  throw new Error(String.fromCharCode(...text.subarray(0, text.indexOf(0))));
}

function allocate(c, size) {
  return (size < 2 ** 31 && c.allocate(size + 1) >>> 0) || check(c, OUT_OF_MEMORY);
}

function copyIn(c, bytes) {
  const address = allocate(c, bytes.length);
  new Uint8Array(c.memory.buffer).set(bytes, address);
  return address;
}

function asBytes(data) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (data?.byteLength >= 0) return new Uint8Array(data);
  throw new TypeError("the data must be an ArrayBuffer or a view of one");
}

// One side alone keeps the shape.
function draw(c, options, ownWidth, ownHeight, maxPixels, render) {
  const scaled = (side, ratio) => side && Math.max(Math.round(side * ratio), 1);
  const width = options.width ?? scaled(options.height, ownWidth / ownHeight) ?? ownWidth;
  const height = options.height ?? scaled(options.width, ownHeight / ownWidth) ?? ownHeight;
  if (![width, height].every((side) => Number.isInteger(side) && side > 0) || width * height > maxPixels)
    throw new RangeError(`${width} x ${height} is not a size of 1 to ${maxPixels} whole pixels`);
  const size = 4 * width * height, pixels = allocate(c, size);
  try {
    check(c, render(pixels, width, height));
    return { width, height, data: new Uint8ClampedArray(c.memory.buffer, pixels, size).slice() };
  } finally {
    c.release(pixels);
  }
}

export async function open(data, { maxPixels = MAX_PIXELS } = {}) {
  const bytes = asBytes(data), c = await init(), stream = copyIn(c, bytes);
  const status = c.open(stream, bytes.length, maxPixels);
  if (status) c.release(stream);
  let [width, height, frames, rows, columns, frameRate, decoder] = check(c, status);
  const opened = () => {
    if (decoder) return decoder;
    throw new Error("the decoder is closed");
  };
  return {
    width, height, frames, rows, columns, frameRate,
    render(options = {}) {
      const { region = [0, 0, width, height], frame = 0, row = 0, column = 0, texture = true } = options;
      const [left, top, right, bottom] = region;
      if (!(region.every((at) => at === (at | 0)) && left < right && top < bottom))
        throw new RangeError(`region ${region} is not a box of whole pixels`);
      return draw(c, options, right - left, bottom - top, maxPixels, (...to) =>
        c.render(opened(), ...to, left, top, right, bottom, frame, row, column, texture));
    },
    parallax: (x, y, row = 0, column = 0) =>
      check(c, c.parallax(opened(), row, column, x, y)).slice(0, 2),
    close() {
      if (!decoder) return;
      c.close(decoder);
      c.release(stream);
      decoder = 0;
    },
  };
}

export async function decode(data, options = {}) {
  const decoder = await open(data, options);
  try {
    return decoder.render(options);
  } finally {
    decoder.close();
  }
}

function fromText(text) {
  try {
    const letters = atob(text.replace(/-/g, "+").replace(/_/g, "/"));
    return Uint8Array.from(letters, (letter) => letter.charCodeAt(0));
  } catch {
    throw new Error("this is no placeholder's text");
  }
}

export async function decodePlaceholder(code, options = {}) {
  const bytes = typeof code === "string" ? fromText(code) : asBytes(code);
  const c = await init(), address = copyIn(c, bytes);
  try {
    const status = c.readPlaceholder(address, bytes.length);
    if (status && status !== OUT_OF_MEMORY)
      throw new Error(`this is no placeholder, or ${status === TOO_NEW ? "a later release's" : "a damaged one"}`);
    const [width, height] = check(c, status);
    return draw(c, options, width, height, MAX_PIXELS, (...to) =>
      c.drawPlaceholder(address, bytes.length, ...to));
  } finally {
    c.release(address);
  }
}

// The empty box gives the element its size, so the canvas's own never feeds back into the layout.
const STYLE = `:host{display:inline-grid;position:relative;max-width:100%;grid-template:100%/100%}
:host([hidden]){display:none}
div{max-width:100%;min-width:100%}
canvas,::slotted(*){position:absolute;inset:0;width:100%;height:100%}`;
const MOST_DRAWN = 2 ** 24; // pixels: phones refuse a larger canvas

class SmoeImage extends (globalThis.HTMLElement ?? Object) {
  static observedAttributes = ["src", "placeholder", "alt", "width", "height"];
  #box = document.createElement("div");
  #canvas = document.createElement("canvas");
  #observer = new ResizeObserver(([entry]) => this.#resized(entry));
  #loads; // aborts the present source's work
  #source; // its size, and a function that draws it
  #size;

  constructor() {
    super();
    const root = this.attachShadow({ mode: "open" }), style = new CSSStyleSheet();
    style.replaceSync(STYLE);
    root.adoptedStyleSheets = [style];
    root.append(this.#box, this.#canvas, document.createElement("slot"));
  }

  connectedCallback() {
    this.#describe();
    try {
      this.#observer.observe(this, { box: "device-pixel-content-box" });
    } catch {
      this.#observer.observe(this); // Safari
    }
    this.#load();
  }

  disconnectedCallback() {
    this.#observer.disconnect();
    this.#loads?.abort();
  }

  attributeChangedCallback(name, before, now) {
    this.#describe();
    if (this.isConnected && before !== now && (name === "src" || name === "placeholder")) this.#load();
  }

  #describe() {
    const alt = this.getAttribute("alt"), own = this.#source ?? { width: 300, height: 200 };
    const given = (name) => parseFloat(this.getAttribute(name));
    const width = given("width") || (given("height") * own.width) / own.height || own.width;
    const height = given("height") || (width * own.height) / own.width;
    Object.assign(this.#box.style, { width: `${width}px`, aspectRatio: `${width}/${height}` });
    if (!this.isConnected) return; // a constructor may not add attributes
    this.setAttribute("role", alt ? "img" : "presentation");
    if (alt) this.setAttribute("aria-label", alt);
    else this.removeAttribute("aria-label");
  }

  #resized({ contentRect: { width, height }, devicePixelContentBoxSize: exact }) {
    const rough = [width, height].map((side) => side * devicePixelRatio);
    // Where a screen's density is only emulated, the exact size is wrong.
    const isExact = Math.abs(exact?.[0].inlineSize - rough[0]) < 2;
    this.#size = isExact ? [exact[0].inlineSize, exact[0].blockSize] : rough;
    this.#draw().catch((error) => this.#fail(error));
  }

  async #draw() {
    const source = this.#source, size = this.#size;
    if (!source || !size?.[0] || !size[1]) return;
    const shrink = Math.min(Math.sqrt(MOST_DRAWN / (size[0] * size[1])), 1);
    const [width, height] = size.map((side) => Math.max(Math.round(side * shrink), 1));
    const { data } = await source.draw({ width, height });
    if (source !== this.#source || size !== this.#size) return;
    Object.assign(this.#canvas, { width, height });
    this.#canvas.getContext("2d").putImageData(new ImageData(data, width, height), 0, 0);
  }

  async #show(source, signal) {
    if (signal.aborted) return;
    this.#source = source;
    this.#describe();
    const style = getComputedStyle(this.#canvas);
    this.#size = [style.width, style.height].map((side) => parseFloat(side) * devicePixelRatio);
    await this.#draw();
  }

  async #showPlaceholder(text, signal) {
    const { width, height } = await decodePlaceholder(text);
    await this.#show({ width, height, draw: (size) => decodePlaceholder(text, size) }, signal);
  }

  async #showFile(src, preview, signal) {
    const [bytes] = await Promise.all([fetchBytes(new URL(src, this.baseURI), signal), preview, init()]);
    const decoder = await open(bytes), { width, height, rows, columns } = decoder;
    decoder.close(); // a page may hold many pictures, and seldom resizes them
    const centre = { row: (rows - 1) / 2, column: (columns - 1) / 2 };
    await this.#show({ width, height, draw: (size) => decode(bytes, { ...size, ...centre }) }, signal);
  }

  async #load() {
    this.#loads?.abort();
    const { signal } = (this.#loads = new AbortController());
    await null; // attributes that are set together load once
    if (signal.aborted) return;
    const src = this.getAttribute("src"), text = this.getAttribute("placeholder");
    this.#source = undefined;
    this.#canvas.width = 0;
    const fail = (error) => signal.aborted || this.#fail(error);
    const preview = text && this.#showPlaceholder(text, signal);
    try {
      await (src ? this.#showFile(src, preview?.catch?.(fail), signal) : preview);
      if ((src || text) && !signal.aborted) this.dispatchEvent(new Event("load"));
    } catch (error) {
      fail(error);
    }
  }

  #fail(error) {
    this.dispatchEvent(new ErrorEvent("error", { error, message: error.message }));
  }

  static {
    for (const name of this.observedAttributes)
      Object.defineProperty(this.prototype, name, {
        get() { return this.getAttribute(name) ?? ""; },
        set(value) { this.setAttribute(name, value); },
      });
  }
}

if (globalThis.customElements && !customElements.get("smoe-image"))
  customElements.define("smoe-image", SmoeImage);
