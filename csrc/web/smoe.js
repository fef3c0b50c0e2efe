// Decodes .smoe files, placeholders and packets in a page, a worker or Node, and defines the element
// <smoe-image>. smoe.d.ts describes it. It is one file, so that a page needs no bundler.

// The decoder

// A worker runs this function's text, so it may use nothing else of this file.
function makeDecoder(getModule) {
  const MAX_PIXELS = 2 ** 26, MAX_KEPT_MEMORY = 2 ** 26;
  const TOO_NEW = 4, OUT_OF_MEMORY = 7, TOO_FEW_PACKETS = 11, NEEDS_REFERENCE = 15;
  let kept, making;

  // An instance's memory never shrinks, so one that has grown large is left to the collector.
  function letGoIfLarge(c) {
    if (c === kept && c.memory.buffer.byteLength > MAX_KEPT_MEMORY) kept = undefined;
  }

  async function instance() {
    const module = await getModule();
    if (kept) return kept;
    // Calls that start together share one instance.
    making ??= WebAssembly.instantiate(module).finally(() => (making = undefined));
    return (kept = (await making).exports);
  }

  const nameOf = (number) => (number < 0 ? undefined : number.toString(16).padStart(8, 0));

  function check(c, status) {
    if (!status) return Array.from(new Float64Array(c.memory.buffer, c.results(), 8));
    const text = new Uint8Array(c.memory.buffer, c.statusText(status));
    const error = new Error(String.fromCharCode(...text.subarray(0, text.indexOf(0))));
    if (status >= NEEDS_REFERENCE) error.message += `: ${(error.reference = nameOf(check(c)[7]))}`;
    throw error;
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

  function joined(parts) {
    const all = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
    parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
    return all;
  }

  function fromText(text) {
    try {
      const letters = atob(text.replace(/-/g, "+").replace(/_/g, "/"));
      return Uint8Array.from(letters, (letter) => letter.charCodeAt(0));
    } catch {
      throw new Error("this is no placeholder's text, nor a packet's");
    }
  }

  const bytesOrText = (code) => (typeof code === "string" ? fromText(code) : asBytes(code));

  function number(name, value) {
    if (value === null || !Number.isFinite(+value)) throw new RangeError(`${name} must be a number, not ${value}`);
    return +value;
  }

  // A bare size would be ignored. But an array's `map` passes an index, and `list` after it.
  // `Array.from` passes the index alone: 0, 1, 2 and so on, before any microtask runs.
  let nextIndex = 0;
  function optionsOf(given, list) {
    if (Array.isArray(list)) return {};
    if (given === 0 || given === nextIndex) {
      nextIndex = given + 1;
      queueMicrotask(() => (nextIndex = 0));
      return {};
    }
    if (typeof given === "object" && !Array.isArray(given)) return given;
    throw new TypeError(`the options must be an object, such as { width: 96 }, not ${given}`);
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
      letGoIfLarge(c);
    }
  }

  // Gives `use` the address of a copy of its pixels, and its shape.
  function withReference(c, reference, use) {
    if (!reference) return use(0, 0, 0, 0);
    const { width, height } = reference, bytes = asBytes(reference.data), channels = bytes.length / (width * height);
    if (![1, 2, 3, 4].includes(channels)) throw new TypeError("the reference must have from 1 to 4 bytes for each pixel");
    const pixels = copyIn(c, bytes);
    try {
      return use(pixels, width, height, channels);
    } finally {
      c.release(pixels);
    }
  }

  async function referenceName(reference) {
    const c = await instance();
    return nameOf(check(c, withReference(c, reference, c.referenceName))[7]);
  }

  async function open(data, { maxPixels = MAX_PIXELS, partial = false, reference } = {}) {
    if (!(maxPixels >= 1)) throw new RangeError(`maxPixels must be 1 or more, not ${maxPixels}`);
    const bytes = asBytes(data);
    let c = await instance();
    let stream;
    const status = withReference(c, reference, (...given) =>
      c.open((stream = copyIn(c, bytes)), bytes.length, Math.min(maxPixels, 2 ** 53), !!partial, ...given));
    if (status) c.release(stream);
    letGoIfLarge(c);
    const [width, height, frames, rows, columns, frameRate, decoder, name] = check(c, status);
    const opened = () => {
      if (c) return c;
      throw new Error("the decoder is closed");
    };
    return {
      width, height, frames, rows, columns, frameRate, reference: nameOf(name),
      render(given = {}) {
        const options = optionsOf(given);
        const { region = [0, 0, width, height], frame, row, column, texture = true, reliance } = options;
        const [left, top, right, bottom] = Array.from(region);
        if (!(region.length === 4 && region.every((at) => at === (at | 0)) && left < right && top < bottom))
          throw new RangeError(`region ${region} is not a box of whole pixels`);
        const view = [number("frame", frame ?? 0), number("row", row ?? 0), number("column", column ?? 0)];
        return draw(opened(), options, right - left, bottom - top, maxPixels, (...to) =>
          c.render(decoder, ...to, left, top, right, bottom, ...view, !!texture, !!reliance));
      },
      parallax: (x, y, row = 0, column = 0) =>
        check(opened(), c.parallax(decoder, number("row", row), number("column", column), number("x", x), number("y", y))).slice(0, 2),
      close() {
        c?.close(decoder);
        c?.release(stream);
        c = undefined;
      },
    };
  }

  async function withDecoder(data, options, use) {
    const decoder = await open(data, options);
    try {
      return use(decoder);
    } finally {
      decoder.close();
    }
  }

  async function decode(data, given = {}, list) {
    const options = optionsOf(given, list);
    return withDecoder(data, options, (decoder) => decoder.render(options));
  }

  async function withCopy(bytes, use) {
    const c = await instance(), address = copyIn(c, bytes);
    try {
      return use(c, address, bytes.length);
    } finally {
      c.release(address);
    }
  }

  async function decodePlaceholder(code, given = {}, list) {
    const options = optionsOf(given, list);
    return withCopy(bytesOrText(code), (c, ...stream) => {
      const status = c.readPlaceholder(...stream);
      if (status && status !== OUT_OF_MEMORY)
        throw new Error(`this is no placeholder, or ${status === TOO_NEW ? "a later release's" : "a damaged one"}`);
      const [width, height] = check(c, status);
      return draw(c, options, width, height, MAX_PIXELS, (...to) => c.drawPlaceholder(...stream, ...to));
    });
  }

  async function decodePackets(packets, given = {}, list) {
    const options = optionsOf(given, list);
    const parts = [...packets].map(bytesOrText), sizes = Uint32Array.from(parts, (part) => part.length);
    // The C side takes the sizes, and then the packets one after the other.
    const heap = joined([asBytes(sizes), ...parts]);
    const [file, needed] = await withCopy(heap, (c, address) => {
      const status = c.joinPackets(address, parts.length);
      const [start, size, needed] = check(c, status === TOO_FEW_PACKETS ? 0 : status);
      const file = new Uint8Array(c.memory.buffer, start, size).slice();
      c.release(start);
      return [file, needed];
    });
    if (!file.length) throw Object.assign(new Error(`there is no picture yet: it needs ${needed} more of its packets`), { needed });
    return { ...await decode(file, { ...options, partial: true }), needed };
  }

  // The element's work. It gives a Blob that the browser can show, with the picture's own size.

  const MOST_DRAWN = 2 ** 24, LONGEST_DRAWN = 2 ** 13; // phones refuse a larger canvas
  const PIXELS_PER_BYTE = 1000, LEAST_LIMIT = 2 ** 20; // a file holds no finer detail

  // BMP needs no compressing: its header says "rows from the top, in RGBA".
  function asBitmap({ width, height, data }) {
    const HEADER = 122, fields = new Int32Array(30);
    fields.set([HEADER + data.length, 0, HEADER, 108, width, -height, 32 << 16 | 1, 3, data.length]);
    fields.set([0xff, 0xff00, 0xff0000, 0xff000000, 0x73524742], 13);
    return new Blob(["BM", fields, data], { type: "image/bmp" });
  }

  // Sizes go by halves, so that a resize seldom draws again. The shape must hold, for the layout.
  function scaleFor(width, height, wanted, bytes) {
    const area = Math.min(Math.max(PIXELS_PER_BYTE * bytes, LEAST_LIMIT), MOST_DRAWN);
    const most = Math.min(Math.sqrt(area / (width * height)), LONGEST_DRAWN / Math.max(width, height), 1);
    const keepsShape = (s) => Math.abs(Math.round(s * width) * height / (Math.round(s * height) * width) - 1) < 1e-3;
    let scale = 2 ** Math.ceil(Math.log2(wanted));
    while (scale < most && !keepsShape(scale)) scale *= 2;
    return { scale: Math.min(scale, most), isFinest: scale >= most };
  }

  // `box` is the element's in the screen's pixels. `shown` counts the bytes that are on show already.
  async function paint({ text, bytes, box, partial, shown }) {
    if (text) {
      const picture = await decodePlaceholder(text);
      return { blob: asBitmap(picture), width: picture.width, height: picture.height, scale: 1, isFinest: true };
    }
    const sound = partial ? await withCopy(bytes, (c, ...stream) => c.soundBytes(...stream)) : bytes.length;
    if (partial && sound <= shown) return undefined;
    return withDecoder(bytes, { partial, maxPixels: 2 ** 32 }, ({ width, height, rows, columns, render }) => {
      const { scale, isFinest } = scaleFor(width, height, Math.max(box[0] / width, box[1] / height), sound);
      const [across, down] = [width, height].map((side) => Math.max(Math.round(side * scale), 1));
      const picture = render({ width: across, height: down, row: (rows - 1) / 2, column: (columns - 1) / 2 });
      return { blob: asBitmap(picture), width, height, scale: across / width, isFinest, sound };
    });
  }

  return { open, decode, decodePlaceholder, decodePackets, referenceName, paint, joined };
}

// Loading the WebAssembly

let compiling, compiled, onCompiled;
const untilCompiled = new Promise((resolve) => (onCompiled = resolve));
const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

function checked(response) {
  if (response.ok) return response;
  throw new Error(`${response.url}: HTTP ${response.status}`);
}

async function compile(given) {
  let wasm = await (given ?? new URL("smoe.wasm", import.meta.url));
  if (typeof wasm === "string" || wasm?.href) {
    const isFile = globalThis.process?.versions?.node && !/^(https?|data|blob):/.test(wasm);
    const fs = isFile && await import(/* webpackIgnore: true */ /* @vite-ignore */ ["node", "fs/promises"].join(":"));
    wasm = await (fs ? fs.readFile(/^file:/.test(wasm) ? new URL(wasm) : wasm) : fetch(wasm));
  }
  if (wasm instanceof WebAssembly.Module) return wasm;
  return WebAssembly.compile(wasm?.arrayBuffer ? await checked(wasm).arrayBuffer() : wasm);
}

export function init(wasm) {
  if (compiled || (compiling && wasm == null)) return compiled ? untilCompiled : compiling;
  const attempt = (compiling = Promise.race([untilCompiled, compile(wasm)]).then((module) => {
    onCompiled((compiled ??= module));
    return compiled;
  }, (error) => {
    if (wasm == null && compiling && compiling !== attempt) return compiling; // the page has named another since
    if (compiling === attempt) compiling = undefined; // the next call tries again
    throw error;
  }));
  return attempt;
}

const decoder = makeDecoder(init);
export const { open, decode, decodePlaceholder, decodePackets, referenceName } = decoder;

// Painting in a worker

const IDLE_MILLISECONDS = 3000; // after which the worker ends, and gives its memory back
let worker, idleTimer, mayUseWorker = true, queue = Promise.resolve();

// Rejects if there can be no worker. A failure to decode is part of the answer.
function askWorker(job) {
  return new Promise((resolve, reject) => {
    if (!worker) {
      const serve = `let module; const { paint } = (${makeDecoder})(() => module);
        onmessage = ({ data }) => paint(data.job, module = data.module).then(
          (painted) => postMessage({ painted }), (error) => postMessage({ error }))`;
      const url = URL.createObjectURL(new Blob([serve], { type: "text/javascript" }));
      worker = new Worker(url);
      worker.url = url;
    }
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = worker.onmessageerror = (event) => reject(event, event.preventDefault());
    worker.postMessage({ job, module: compiled });
  });
}

function endWorker() {
  worker?.terminate();
  if (worker) URL.revokeObjectURL(worker.url);
  worker = undefined;
}

async function paintNow(job) {
  clearTimeout(idleTimer);
  const answer = mayUseWorker && await askWorker(job).catch(() => undefined);
  idleTimer = setTimeout(endWorker, IDLE_MILLISECONDS);
  // A bundler may have made the function's text call helpers that the worker lacks.
  mayUseWorker = answer && answer.error?.name !== "ReferenceError";
  if (mayUseWorker && answer.error) throw answer.error;
  if (mayUseWorker) return answer.painted;
  await pause(0); // so that each picture is a task of its own
  return decoder.paint(job);
}

// Jobs run in turn. Each is made when its turn comes, so it is up to date, or is none.
function paint(makeJob) {
  const result = queue.then(makeJob).then((job) => job && paintNow(job));
  queue = result.catch(() => {});
  return result;
}

// The element
//
// With `content: url(...)` the element itself is a replaced box, so the browser lays it out and
// draws it as it does an <img>. Such a box shows no children, and a policy may forbid the URL. In
// those two cases it is a plain box that holds a canvas.

const STYLE = `:host{display:inline-block;overflow:clip;overflow-clip-margin:content-box}
:host([hidden]){display:none}
div{position:relative;width:100%;height:100%;object-fit:inherit;object-position:inherit}
canvas,::slotted(*){position:absolute;inset:0;width:100%;height:100%;object-fit:inherit;object-position:inherit}`;
const NEAR = "600px"; // to the screen, for a lazy picture to load
const INIT_PATIENCE = 2000; // milliseconds that a page has to call `init`, once smoe.wasm is missed
const RESIZE_PAUSE = 150; // milliseconds without a step, after which a resize counts as over
const PROPERTIES = ["src", "placeholder", "alt", "width", "height", "loading"];
const LABELS = ["aria-label", "aria-labelledby", "title"];
const unusedUrls = globalThis.FinalizationRegistry && new FinalizationRegistry((held) => URL.revokeObjectURL(held.url));

const isProgressive = (bytes) => bytes[3] % 4 === 3;

class SmoeImage extends (globalThis.HTMLElement ?? Object) {
  static get observedAttributes() { return [...PROPERTIES, ...LABELS, "role"]; }

  #sheet;
  #frame = document.createElement("div");
  #alt = document.createElement("span");
  #slot = document.createElement("slot");
  #canvas;
  #shown; // what `paint` gave, with the `image` that holds it
  #held = {}; // the `url` of that
  #bytes; // of a file that could be drawn finer
  #ownAria = {};
  #loads; // aborts the present source's work
  #loaded = Promise.resolve();
  #complete = true;
  #failed = false;
  #wake; // lets a lazy picture load
  #resizes;
  #resizeTimer;

  constructor() {
    super();
    this.#frame.append(this.#alt, this.#slot);
    this.attachShadow({ mode: "open" }).append(this.#frame);
    this.#slot.addEventListener("slotchange", () => this.#present());
    unusedUrls?.register(this, this.#held);
    // A property that was set before this class was defined hides the class's own.
    for (const name of PROPERTIES.filter((name) => Object.hasOwn(this, name))) {
      const value = this[name];
      delete this[name];
      this[name] = value;
      queueMicrotask(() => this.attributeChangedCallback(name)); // none is sent during an upgrade
    }
  }

  get complete() { return this.#complete; }
  get naturalWidth() { return this.#naturalSide("width"); }
  get naturalHeight() { return this.#naturalSide("height"); }

  #naturalSide(name) {
    return ((this.#shown?.sound || !this.src) && this.#shown?.[name]) || 0;
  }

  async decode() {
    await null; // for properties that were set before the upgrade
    const loads = this.#loads;
    await this.#loaded;
    if (this.#failed || !this.#shown || loads !== this.#loads)
      throw new DOMException("The source image cannot be decoded.", "EncodingError");
  }

  connectedCallback() {
    this.#present();
    this.#watchSize();
  }

  disconnectedCallback() {
    this.#resizes?.disconnect();
  }

  // A sheet belongs to one document, and so does a loaded image.
  async adoptedCallback() {
    const shown = this.#shown;
    this.#sheet = undefined;
    if (shown) shown.image = (await this.#imageAt(this.#held.url)) ?? shown.image;
    this.#present();
  }

  attributeChangedCallback(name, before, now) {
    if (name === "loading" && !this.#isLazy()) this.#wake?.();
    this.#present();
    if (name !== "src" && (name !== "placeholder" || (this.src && this.#shown?.sound))) return;
    if (!now || now !== before || this.#failed) return this.#restart();
    const { signal } = this.#loads; // An <img> that is given its own source again only sends `load`.
    if (this.#complete) pause(0).then(() => signal.aborted || this.dispatchEvent(new Event("load")));
  }

  #isLazy() { return this.loading.toLowerCase() === "lazy"; }

  // Layout and labels

  #present() {
    const isLabelled = this.alt || LABELS.some((name) => ![null, this.#ownAria[name]].includes(this.getAttribute(name)));
    const isDecoration = !isLabelled && (this.hasAttribute("alt") || !this.src || this.firstElementChild);
    this.#setUnlessAuthorDid("role", isDecoration ? "presentation" : "img");
    this.#setUnlessAuthorDid("aria-label", this.alt || null);
    const view = this.ownerDocument.defaultView;
    if (!this.isConnected || !view) return;
    if (!this.#sheet) this.shadowRoot.adoptedStyleSheets = [(this.#sheet = new view.CSSStyleSheet())];
    const shown = this.#shown, isBox = shown && (shown.image.ownerDocument !== this.ownerDocument || this.firstElementChild);
    const [width, height] = [this.width, this.height].map((text) => /^\s*(\d+(?:\.\d+)?)(%?)/.exec(text));
    let rules = "";
    if (shown && !isBox) rules += `content:image-set(url(${this.#held.url}) ${shown.scale}x)!important;`;
    if (isBox) rules += `min-width:0;min-height:0;contain:size;contain-intrinsic-size:${shown.width}px ${shown.height}px;aspect-ratio:auto ${shown.width}/${shown.height};`;
    if (width) rules += `width:${width[1]}${width[2] || "px"};`;
    if (height) rules += `height:${height[1]}${height[2] || "px"};`;
    // A file's own shape wins over the attributes, as in an <img>. A placeholder's is only rough.
    if (width && height && !width[2] && !height[2] && !shown?.sound) rules += `aspect-ratio:${shown && !isBox ? "" : "auto "}${width[1]}/${height[1]};`;
    const style = `${STYLE}:host{${rules}}`;
    if (style !== this.#sheet.text) this.#sheet.replaceSync((this.#sheet.text = style));
    this.#alt.textContent = this.#failed && !shown ? this.alt : "";
    this.#fillCanvas(isBox ? shown.image : undefined);
  }

  #setUnlessAuthorDid(name, value) {
    const found = this.getAttribute(name);
    if (found !== null && found !== value && found !== this.#ownAria[name]) return;
    this.#ownAria[name] = value;
    if (value === found) return;
    if (value === null) this.removeAttribute(name);
    else this.setAttribute(name, value);
  }

  #fillCanvas(image) {
    if (image === this.#canvas?.image) return;
    this.#canvas?.remove();
    this.#canvas = image && Object.assign(document.createElement("canvas"), { image, width: image.width, height: image.height });
    this.#canvas?.getContext("2d").drawImage(image, 0, 0);
    if (image) this.#frame.prepend(this.#canvas);
  }

  // Drawing

  #watchSize() {
    this.#resizes?.disconnect();
    if (!this.#bytes || !this.isConnected) return;
    this.#resizes = new ResizeObserver(() => {
      clearTimeout(this.#resizeTimer);
      this.#resizeTimer = setTimeout(() => this.#sharpen(this.#loads.signal).catch(() => {}), RESIZE_PAUSE);
    });
    try {
      this.#resizes.observe(this, { box: "device-pixel-content-box" }); // which notices a zoom too
    } catch {
      this.#resizes.observe(this); // Safari
    }
  }

  // A picture that is cropped to its box, and not fitted to it, needs all its pixels.
  #measure() {
    const isCropped = getComputedStyle(this).objectFit === "none";
    const sides = [this.clientWidth, this.clientHeight];
    // A box with no size yet will take the picture's, which is seldom shown wider than the window.
    return (sides.some(Boolean) ? sides : [innerWidth || 1, 0]).map((side) => (isCropped ? Infinity : side * devicePixelRatio));
  }

  async #sharpen(signal) {
    if (!this.#bytes || !this.clientWidth) return;
    const box = this.#measure(), { width, height, scale } = this.#shown;
    if (Math.max(box[0] / width, box[1] / height) > 1.01 * scale) await this.#show({ bytes: this.#bytes }, signal);
  }

  // The style can then take it from the cache at once, with no blank moment.
  #imageAt(src) {
    const image = new (this.ownerDocument.defaultView ?? window).Image();
    return new Promise((resolve) => Object.assign(image, { onload: () => resolve(image), onerror: () => resolve(), src }));
  }

  async #show(job, signal) {
    const painted = await paint(() => !signal.aborted && { ...job, box: job.bytes && this.#measure() });
    if (!painted) return undefined;
    const url = URL.createObjectURL(painted.blob);
    painted.image = (await this.#imageAt(url)) ?? (await createImageBitmap(painted.blob));
    if (signal.aborted) return URL.revokeObjectURL(url);
    this.#replace(painted, url, painted.isFinest || job.partial ? undefined : job.bytes);
    return painted;
  }

  #replace(painted, url, bytes) {
    if (this.#held.url) URL.revokeObjectURL(this.#held.url);
    [this.#shown, this.#held.url, this.#bytes] = [painted, url, bytes];
    this.#present();
    this.#watchSize();
  }

  // Loading

  #untilNear(signal) {
    return new Promise((resolve) => {
      const observer = new IntersectionObserver((entries) => entries.at(-1).isIntersecting && this.#wake(), { rootMargin: NEAR, scrollMargin: NEAR });
      this.#wake = () => resolve(observer.disconnect());
      signal.addEventListener("abort", this.#wake);
      observer.observe(this);
    });
  }

  // A bundled page may still be fetching the WebAssembly that it will give to `init`.
  async #untilReady(signal) {
    try {
      await init();
    } catch (error) {
      await Promise.race([untilCompiled, pause(INIT_PATIENCE)]);
      await Promise.race([untilCompiled, compiling]).catch(() => {});
      if (compiled) return;
      untilCompiled.then(() => signal.aborted || this.#restart());
      throw error;
    }
  }

  // Shows each layer of a progressive file as it comes, and gives all the bytes.
  async #receive(response, signal) {
    const reader = response.body.getReader(), parts = [];
    let drawing, shown = 0, tried = 0, isOver = false;
    const drawLayers = async () => {
      while (tried < parts.length && !isOver) {
        tried = parts.length;
        const bytes = decoder.joined(parts);
        if (bytes.length > 3 && !isProgressive(bytes)) return;
        shown = (await this.#show({ bytes, partial: true, shown }, signal).catch(() => {}))?.sound ?? shown;
      }
      drawing = undefined;
    };
    try {
      for (let part; !(part = await reader.read()).done;) {
        parts.push(part.value);
        // The pause lets a file that comes all at once be drawn only once.
        drawing ??= pause(20).then(drawLayers);
      }
    } finally {
      isOver = true;
      if (tried) await drawing;
    }
    return decoder.joined(parts);
  }

  async #showSources({ src, placeholder: text }, signal) {
    if (this.#isLazy()) await this.#untilNear(signal);
    const fetching = src && fetch(new URL(src, this.baseURI), { signal }).then(checked);
    if (src) fetching.catch(() => {}); // it is awaited below
    await this.#untilReady(signal);
    if (text && !src) await this.#show({ text }, signal);
    if (text && src) await this.#show({ text }, signal).catch((error) => this.#report(error));
    if (!src) return;
    const bytes = await this.#receive(await fetching, signal);
    try {
      await this.#show({ bytes }, signal);
    } catch (error) {
      // As an <img> does, it keeps what there is of a file that is cut.
      if (isProgressive(bytes)) await this.#show({ bytes, partial: true, shown: 0 }, signal);
      throw error;
    }
    await this.#sharpen(signal); // the picture's own size may have changed the box
  }

  #restart() {
    this.#loads?.abort();
    this.#loads = new AbortController();
    this.#complete = !this.src && !this.placeholder;
    this.#loaded = this.#load(this.#loads.signal);
  }

  async #load(signal) {
    await null; // attributes that are set together load once
    if (signal.aborted) return;
    this.#failed = false;
    this.#bytes = undefined;
    if (this.#complete) return this.#replace();
    const before = this.#shown;
    const error = await this.#showSources(this, signal).catch((error) => error);
    if (signal.aborted) return;
    this.#complete = true;
    this.#failed = !!error;
    if (error && (this.#shown === before || !this.#shown?.sound)) this.#replace();
    if (error) this.#report(error);
    else this.dispatchEvent(new Event("load"));
  }

  #report(error) {
    this.dispatchEvent(new ErrorEvent("error", { error, message: error.message }));
  }
}

for (const name of PROPERTIES)
  Object.defineProperty(SmoeImage.prototype, name, {
    get() { return this.getAttribute(name) ?? ""; },
    set(value) { value == null ? this.removeAttribute(name) : this.setAttribute(name, value); },
  });

if (globalThis.customElements && !customElements.get("smoe-image")) customElements.define("smoe-image", SmoeImage);
