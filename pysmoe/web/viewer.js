// The page that `pysmoe view` writes. It follows smoe.js in one script, and so needs no import.
const element = (selector) => document.querySelector(selector);
const embedded = (selector) => Uint8Array.from(atob(element(selector).textContent), (letter) => letter.charCodeAt(0));
const clamp = (value, least, greatest) => Math.min(Math.max(value, least), greatest);
const canvas = element("canvas"), context = canvas.getContext("2d");
const say = (text) => (element("#status").textContent = text);
// This alone is read out by a screen reader as it changes.
const complain = (error) => (element("#problem").textContent = error.message);

const DEFAULT_FRAME_RATE = 25, LEAST_SHOWN = 8, CLICK_SLOP = 4, FOCUS_VIEWS_A_SIDE = 7;
const KEY_MOVES = { ArrowLeft: [0.1, 0], ArrowRight: [-0.1, 0], ArrowUp: [0, 0.1], ArrowDown: [0, -0.1] };
const KEY_ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }, MIDDLE = [0.5, 0.5];

function asCanvas({ width, height, data }) {
  const copy = Object.assign(document.createElement("canvas"), { width, height });
  copy.getContext("2d").putImageData(new ImageData(data, width, height), 0, 0);
  return copy;
}

// Returns a function that asks for `paint` before the next frame, with the canvas fitted to the page.
function painter(file, paint) {
  let asked = false;
  const run = () => {
    asked = false;
    const { clientWidth, clientHeight } = element("main");
    const scale = Math.min(clientWidth / file.width, clientHeight / file.height);
    const [width, height] = [file.width, file.height].map((side) => Math.max(Math.floor(side * scale), 1));
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    canvas.width = Math.ceil(width * devicePixelRatio);
    canvas.height = Math.ceil(height * devicePixelRatio);
    try {
      paint({ width: canvas.width, height: canvas.height });
    } catch (error) {
      complain(error);
    }
  };
  const ask = () => (asked ||= requestAnimationFrame(run));
  new ResizeObserver(ask).observe(element("main"));
  return ask;
}

// Places and moves are in parts of the canvas. A second finger zooms.
function follow({ drag, click, zoom }) {
  const pointers = new Map();
  let travelled = 0;
  const placeOf = (event) => {
    const box = canvas.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  };
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
    travelled = 0;
  };
  canvas.onpointermove = (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    const other = [...pointers.values()].find((pointer) => pointer !== before);
    pointers.set(event.pointerId, event);
    travelled += apart(event, before);
    if (other) zoom?.(apart(event, other) / apart(before, other) || 1, placeOf(other));
    else drag(placeOf(event).map((now, axis) => now - placeOf(before)[axis]));
  };
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && travelled < CLICK_SLOP) click?.(placeOf(event));
  };
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in KEY_MOVES) drag(KEY_MOVES[event.key]);
    else if (event.key in KEY_ZOOMS && zoom) zoom(KEY_ZOOMS[event.key], MIDDLE);
    else if (event.key === "Enter" && click) click(MIDDLE);
    else return;
    event.preventDefault();
  };
  if (!zoom) return;
  canvas.ondblclick = (event) => zoom(2, placeOf(event));
  canvas.onwheel = (event) => {
    event.preventDefault();
    zoom(2 ** (-event.deltaY / (event.deltaMode ? 10 : 300)), placeOf(event));
  };
}

function showStill(file) {
  const sides = [file.width, file.height];
  let shown = 1, corner = [0, 0]; // in parts of the picture
  const repaint = painter(file, (size) => {
    // The decoder takes whole pixels, so it draws a little more than is seen.
    const from = corner.map((at, axis) => Math.floor(at * sides[axis]));
    const to = corner.map((at, axis) => Math.min(Math.ceil((at + shown) * sides[axis]), sides[axis]));
    const scales = [size.width, size.height].map((count, axis) => count / (shown * sides[axis]));
    const [width, height] = to.map((end, axis) => Math.round((end - from[axis]) * scales[axis]));
    const offsets = from.map((start, axis) => Math.round((start - corner[axis] * sides[axis]) * scales[axis]));
    context.drawImage(asCanvas(file.render({ width, height, region: [...from, ...to] })), ...offsets);
    say(`Zoom ${(1 / shown).toFixed(1)}. Scroll, pinch, double-click or press + and - to zoom. Drag or use the arrow keys to move.`);
  });
  const moveBy = (shifts) => {
    corner = corner.map((at, axis) => clamp(at + shifts[axis], 0, 1 - shown));
    repaint();
  };
  follow({
    drag: (moves) => moveBy(moves.map((move) => -move * shown)),
    zoom(factor, place) {
      const before = shown;
      shown = clamp(shown / factor, Math.min(LEAST_SHOWN / Math.min(...sides), 1), 1);
      moveBy(place.map((at) => at * (before - shown)));
    },
  });
}

// The mean of the views, each moved back by the parallax of what is to be sharp.
function refocus(file, size, view, shift) {
  const spread = (count) => {
    const taken = Math.min(count, FOCUS_VIEWS_A_SIDE);
    return Array.from({ length: taken }, (_, i) => (i * (count - 1)) / Math.max(taken - 1, 1));
  };
  const { width, height } = size.width < file.width ? size : file, scale = width / file.width;
  const moved = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  const sums = new Float32Array(4 * width * height); // a canvas would round after each view
  let count = 0;
  for (const row of spread(file.rows))
    for (const column of spread(file.columns)) {
      const picture = asCanvas(file.render({ width, height, row, column }));
      moved.drawImage(picture, 0, 0); // for the edges that the move leaves bare
      moved.drawImage(picture, scale * shift[0] * (view.column - column), scale * shift[1] * (view.row - row));
      const { data } = moved.getImageData(0, 0, width, height);
      for (let i = 0; i < sums.length; i++) sums[i] += data[i];
      count++;
    }
  const data = Uint8ClampedArray.from(sums, (sum) => sum / count);
  context.drawImage(asCanvas({ width, height, data }), 0, 0, size.width, size.height);
}

function showLightField(file) {
  const view = { row: (file.rows - 1) / 2, column: (file.columns - 1) / 2 };
  let shift;
  const repaint = painter(file, (size) => {
    if (shift) refocus(file, size, view, shift);
    else context.drawImage(asCanvas(file.render({ ...size, ...view })), 0, 0);
    const focus = shift ? `, focused at a disparity of ${(-shift[0]).toFixed(2)}` : "";
    say(`View ${view.row.toFixed(1)}, ${view.column.toFixed(1)}${focus}. Drag or use the arrow keys to move. Click to refocus, or press Enter for the middle.`);
  });
  follow({
    drag([across, down]) {
      view.column = clamp(view.column - 2 * across * file.columns, 0, file.columns - 1);
      view.row = clamp(view.row - 2 * down * file.rows, 0, file.rows - 1);
      shift = undefined;
      repaint();
    },
    click(place) {
      const [x, y] = place.map((at) => clamp(at, 0, 1));
      shift = file.parallax(x * file.width, y * file.height, view.row, view.column);
      repaint();
    },
  });
}

function showClip(file) {
  const button = element("#play"), time = element("#time");
  const framesPerMillisecond = (file.frameRate || DEFAULT_FRAME_RATE) / 1000;
  let started; // when frame 0 was due, while it plays
  button.hidden = time.hidden = false;
  time.max = file.frames - 1;
  const repaint = painter(file, (size) => {
    const playing = started !== undefined;
    if (playing) time.value = Math.floor((performance.now() - started) * framesPerMillisecond) % file.frames;
    // While it plays, the browser enlarges the frames: that is quicker.
    const drawn = playing && size.width > file.width ? {} : size;
    context.drawImage(asCanvas(file.render({ ...drawn, frame: +time.value })), 0, 0, size.width, size.height);
    say(`Frame ${(+time.value).toFixed(1)} of ${file.frames}`);
    if (playing) repaint();
  });
  const play = (wanted) => {
    started = wanted ? performance.now() - time.value / framesPerMillisecond : undefined;
    button.textContent = wanted ? "Pause" : "Play";
    repaint();
  };
  button.onclick = () => play(started === undefined);
  time.oninput = () => play(false);
  // A screen reader would read out each frame of a slider that has the focus.
  time.onfocus = () => play(false);
  time.onkeydown = canvas.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) time.value = Math.round(time.value) + step;
    else if (event.key !== " ") return;
    event.preventDefault();
    play(!step && started === undefined);
  };
}

try {
  await init(embedded("#wasm"));
  const file = await open(embedded("#stream"));
  (file.frames > 1 ? showClip : file.rows * file.columns > 1 ? showLightField : showStill)(file);
} catch (error) {
  complain(error);
}
