// Where the two pictures lie on one another: the divider, zooming, dragging and painting.
import { pixelsOf, wipe } from "./try-pixels.js";

const MOST_ZOOM = 8, PAINT_WEIGHT = 8, BRUSH = 0.05; // the brush's radius, in widths of the window
const DIVIDER_KEYS = { ArrowLeft: -0.05, ArrowRight: 0.05, Home: -1, End: 1 };
const [stage, view, divider, mask, zoomIn, zoomOut] = ["stage", "window", "divider", "mask", "zoom-in", "zoom-out"].map((id) => document.getElementById(id));
const brush = mask.getContext("2d", { willReadFrequently: true });
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
let zoom = 1, share = 0.5;

// The divider stays where it is in the window, while the pictures move under it.
function placeDivider(newShare = share) {
  share = clamp(newShare, 0, 1);
  stage.style.setProperty("--divider", `${100 * share}%`);
  stage.style.setProperty("--cut", `${view.scrollLeft + share * view.clientWidth}px`);
  divider.setAttribute("aria-valuenow", Math.round(100 * share));
}

// The point (x, y) of the window keeps showing the same place.
function setZoom(wanted, x = view.clientWidth / 2, y = view.clientHeight / 2) {
  const before = zoom, { scrollLeft, scrollTop } = view;
  zoom = clamp(wanted, 1, MOST_ZOOM);
  const factor = zoom / before;
  stage.style.setProperty("--zoom", zoom);
  view.scrollTo((scrollLeft + x) * factor - x, (scrollTop + y) * factor - y);
  zoomOut.disabled = zoom === 1;
  zoomIn.disabled = zoom === MOST_ZOOM;
  placeDivider();
}

// Calls `follow` with each event of a drag that starts on the element, and with the one before it.
function onDrag(element, follow) {
  let last;
  element.onpointerdown = (event) => {
    event.stopPropagation();
    element.setPointerCapture(event.pointerId);
    follow(event, (last = event));
  };
  element.onpointermove = (event) => {
    if (!element.hasPointerCapture(event.pointerId)) return;
    follow(event, last);
    last = event;
  };
}

function paint(event, before) {
  const { left, top, width } = mask.getBoundingClientRect(), scale = mask.width / width;
  Object.assign(brush, { strokeStyle: "magenta", fillStyle: "magenta", lineWidth: (2 * BRUSH * mask.width) / zoom });
  const [from, to] = [before, event].map(({ clientX, clientY }) => [(clientX - left) * scale, (clientY - top) * scale]);
  brush.stroke(new Path2D(`M ${from} L ${to}`));
  brush.beginPath();
  brush.arc(...to, brush.lineWidth / 2, 0, 2 * Math.PI);
  brush.fill();
}

// Makes room for a picture of this size, without zoom or paint.
export function resetStage({ width, height }) {
  Object.assign(mask, { width, height });
  stage.style.setProperty("--shape", width / height);
  setZoom(1);
}

export const clearPaint = () => wipe(mask);

// The encoder's `importance`, if anything is painted.
export function paintedImportance() {
  const { width, height, data } = pixelsOf(brush);
  const weights = Float32Array.from({ length: width * height }, (_, i) => 1 + ((PAINT_WEIGHT - 1) * data[4 * i + 3]) / 255);
  return weights.some((weight) => weight > 1) ? { width, height, data: weights } : undefined;
}

onDrag(mask, paint);
onDrag(divider, ({ clientX }) => placeDivider((clientX - view.getBoundingClientRect().left) / view.clientWidth));
// A finger is left to the browser, which scrolls the pictures and then the page.
onDrag(view, (event, before) => {
  if (event.pointerType !== "touch") view.scrollBy(before.clientX - event.clientX, before.clientY - event.clientY);
});
divider.onkeydown = (event) => {
  if (!(event.key in DIVIDER_KEYS)) return;
  event.preventDefault();
  placeDivider(share + DIVIDER_KEYS[event.key]);
};
zoomIn.onclick = () => setZoom(2 * zoom);
zoomOut.onclick = () => setZoom(zoom / 2);
// A pinch on a touchpad arrives as the wheel with Ctrl. The wheel alone scrolls.
stage.addEventListener("wheel", (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  const { left, top } = view.getBoundingClientRect();
  setZoom(zoom * 2 ** clamp(-event.deltaY / 100, -0.5, 0.5), event.clientX - left, event.clientY - top);
}, { passive: false });
view.onscroll = () => placeDivider();
new ResizeObserver(() => placeDivider()).observe(view);
