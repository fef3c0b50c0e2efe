// The page to try pysmoe on: what is open, and what each control does with it.
import { decode } from "./smoe.js";
import { encode } from "./smoe-encoder.js";
import { hideLink, showLink } from "./try-link.js";
import { draw, fitWithin, wipe } from "./try-pixels.js";
import { bestOfRival } from "./try-rivals.js";
import { clearPaint, paintedImportance, resetStage } from "./try-stage.js";

const MAX_SIDE = 640, EFFORT = 3, RIVALS = ["WebP", "JPEG"];
const SLIDER_PAUSE = 150; // in milliseconds, after which a moving slider's value is encoded
const PORTRAIT_BYTES = 1000, CAMERA_BYTES = 200;
const SIGNATURE = [0x9e, 0x53];
const byId = (id) => document.getElementById(id);
const sizeOf = ({ width, height }) => `${width} × ${height}`;
const modes = document.body.classList, side = document.forms[0].elements.side;

let subject; // { name, original } of a photograph, or { name, stream } of a .smoe file
let reference, unshrunkReference;
let rivals = {}; // the { picture, caption } of each format, once it is ready
let changes = Promise.resolve(); // files are opened in the order in which they were chosen
let work; // an AbortController

// What is shown

function offer(id, blob, name) {
  URL.revokeObjectURL(byId(id).href);
  byId(id).removeAttribute("href");
  if (blob) Object.assign(byId(id), { href: URL.createObjectURL(blob), download: name });
}

const pngOf = (picture) => draw(picture).convertToBlob();

function showLeftSide() {
  const original = { picture: subject?.original, caption: "Original" };
  const sides = { ...rivals, Original: original, Reference: { picture: reference, caption: "Reference" } };
  const chosen = modes.contains("painting") ? { ...original, caption: "Paint what matters" } : sides[side.value] ?? original;
  if (original.picture) draw(chosen.picture ?? original.picture, byId("rival"));
  byId("rival-label").textContent = chosen.caption;
}

// A file that was made elsewhere may rest on a larger reference than this page codes against.
function decodeFile(stream) {
  return decode(stream, { reference }).catch((error) => {
    if (!error.reference || !reference) throw error;
    return decode(stream, { reference: fitWithin(unshrunkReference, Infinity) });
  });
}

async function showStream(stream, signal) {
  const picture = await decodeFile(stream), png = await pngOf(picture);
  signal.throwIfAborted();
  if (subject.stream) resetStage(picture);
  draw(picture, byId("smoe"));
  byId("smoe-label").textContent = `pysmoe: ${stream.length} bytes${reference && subject.original ? " and the reference" : ""}`;
  offer("save", new Blob([stream]), `${subject.name}.smoe`);
  offer("save-png", png, `${subject.name}-smoe.png`);
}

async function showPhotograph(original, signal) {
  if (!byId("bytes").reportValidity()) return;
  if (reference && sizeOf(reference) !== sizeOf(original)) {
    throw new Error(`The earlier picture has ${sizeOf(reference)} pixels here, but the photograph has ${sizeOf(original)}. Open another, or do without it.`);
  }
  const bytes = byId("bytes").valueAsNumber, options = { effort: EFFORT, importance: paintedImportance(), reference, signal };
  const onProgress = (done) => (byId("progress").value = done);
  const [stream, ...others] = await Promise.all([
    encode(original, { ...options, maxBytes: bytes, onProgress }),
    ...RIVALS.map((format) => bestOfRival(format, original, bytes, signal)),
  ]);
  await showStream(stream, signal);
  rivals = Object.fromEntries(RIVALS.map((format, i) => [format, others[i]]));
  if (side.value === "WebP" && !rivals.WebP.picture) side.value = "JPEG";
  showLeftSide();
  await showLink(original, bytes, options);
}

async function showSubject(signal) {
  if (subject?.stream) await showStream(subject.stream, signal);
  else if (subject) await showPhotograph(subject.original, signal);
}

function complain(error) {
  byId("problem").textContent = error.reference ? `This file was coded against the earlier picture ${error.reference}. Open that one too.` : error.message;
}

// Stops the work that is going on, makes a change, and after any pause shows the result. Until then
// nothing is offered for saving. A change that fails leaves things as they were.
async function restart(change, pause = 0) {
  work?.abort();
  const { signal } = (work = new AbortController());
  for (const id of ["save", "save-png"]) offer(id);
  Object.assign(byId("progress"), { hidden: false, value: 0 });
  byId("problem").textContent = "";
  byId("smoe-label").textContent = "Working…";
  await (changes = changes.then(change).catch(complain));
  await new Promise((done) => setTimeout(done, pause));
  if (signal.aborted) return;
  await showSubject(signal).catch((error) => signal.aborted || complain(error));
  if (signal.aborted) return;
  byId("progress").hidden = true;
  if (byId("save").href) return;
  forgetResult();
  wipe(byId("smoe"));
  byId("smoe-label").textContent = "";
}

function forgetResult() {
  rivals = {};
  hideLink();
  showLeftSide();
}

// What is open

// Gives { name, stream } or { name, bitmap }. A .smoe file is told by its bytes, since a phone may rename it.
async function readFile(file) {
  const name = file.name.replace(/\.\w+$/, "") || "picture";
  const start = new Uint8Array(await file.slice(0, SIGNATURE.length).arrayBuffer());
  if (SIGNATURE.every((byte, i) => start[i] === byte)) return { name, stream: new Uint8Array(await file.arrayBuffer()) };
  const bitmap = await createImageBitmap(file).catch(() => Promise.reject(new Error(`This browser can't open ${file.name} as a picture.`)));
  return { name, bitmap };
}

async function openSubject(file) {
  const { name, stream, bitmap } = await readFile(file), original = bitmap && fitWithin(bitmap, MAX_SIDE);
  subject = { name, stream, original };
  modes.toggle("opened", Boolean(stream));
  setPainting(false);
  forgetResult();
  if (stream) return wipe(byId("smoe"));
  resetStage(original);
  draw(original, byId("smoe"));
  if (reference && sizeOf(reference) !== sizeOf(original)) forgetReference(); // it shows another scene
}

async function openReference(file) {
  const { name, stream, bitmap } = await readFile(file);
  unshrunkReference = bitmap ?? draw(await decode(stream));
  reference = fitWithin(unshrunkReference, MAX_SIDE);
  modes.add("has-reference");
  offer("save-reference", await pngOf(reference), `${name}-reference.png`);
}

function forgetReference() {
  reference = unshrunkReference = undefined;
  modes.remove("has-reference");
  offer("save-reference");
  if (side.value === "Reference") side.value = RIVALS[0];
}

async function fetchSample(name) {
  const response = await fetch(new URL(`try-${name}.webp`, import.meta.url));
  return new File([await response.blob()], `${name}.webp`);
}

function openSample(name, bytes, earlier) {
  setBytes(bytes);
  restart(async () => {
    forgetReference();
    await openSubject(await fetchSample(name));
    if (earlier) await openReference(await fetchSample(earlier));
  });
}

// The controls

// Equal steps of the slider multiply the bytes by equal factors.
const leastBytes = Number(byId("bytes").min), bytesRatio = byId("bytes").max / leastBytes;

function setBytes(bytes) {
  byId("bytes").value = bytes;
  byId("slider").value = Math.log(bytes / leastBytes) / Math.log(bytesRatio);
  byId("slider").setAttribute("aria-valuetext", bytes);
}

function setPainting(isOn) {
  modes.toggle("painting", isOn);
  byId("paint").setAttribute("aria-pressed", isOn);
  if (isOn) byId("stage").scrollIntoView({ block: "nearest" });
  showLeftSide();
}

// Emptying the field lets the same file be chosen again.
function onFile(id, open) {
  byId(id).onchange = ({ target }) => {
    const [file] = target.files;
    if (file) restart(() => open(file));
    target.value = "";
  };
}

byId("slider").oninput = ({ target }) => {
  setBytes(Number((leastBytes * bytesRatio ** target.value).toPrecision(2)));
  restart(undefined, SLIDER_PAUSE);
};
byId("bytes").onchange = ({ target }) => {
  if (!target.reportValidity()) return;
  setBytes(target.valueAsNumber);
  restart();
};
byId("sides").onchange = () => setPainting(false);
byId("paint").onclick = () => setPainting(!modes.contains("painting"));
byId("mask").onpointerup = () => restart();
byId("clear").onclick = () => restart(clearPaint);
byId("forget").onclick = () => restart(forgetReference);
byId("sample-portrait").onclick = () => openSample("portrait", PORTRAIT_BYTES);
byId("sample-camera").onclick = () => openSample("camera", CAMERA_BYTES, "earlier");
onFile("photo", openSubject);
onFile("earlier", openReference);
document.onsubmit = document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  const [file] = event.dataTransfer.files;
  if (file) restart(() => openSubject(file));
};

openSample("portrait", PORTRAIT_BYTES);
