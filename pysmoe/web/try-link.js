// The photograph as packets, which the visitor may drop.
import { decodePackets } from "./smoe.js";
import { encodePackets } from "./smoe-encoder.js";
import { draw, wipe } from "./try-pixels.js";

const PACKET_SIZE = 160, REPAIR_SHARE = 0.5;
const [section, about, row, canvas] = ["over-a-link", "link", "packets", "received"].map((id) => document.getElementById(id));
const isDropped = (button) => button.getAttribute("aria-pressed") === "true";

async function showReceived(packets, reference) {
  const arrived = packets.filter((_, i) => !isDropped(row.children[i]));
  // Where the packets give no picture, the error too says how many are needed.
  const picture = await decodePackets(arrived, { reference }).catch((error) => error);
  if (picture.data) draw(picture, canvas);
  else wipe(canvas);
  const more = picture.needed ? `, and any ${picture.needed} more give the whole` : "";
  const state = !picture.data ? "no picture" : picture.needed ? "a rough picture" : "the whole picture";
  canvas.nextElementSibling.textContent = `${arrived.length} arrived: ${state}${more}.`;
}

export const hideLink = () => (section.hidden = true);

// `options` are the encoder's.
export async function showLink(original, bytes, options) {
  const count = Math.ceil(bytes / PACKET_SIZE), repair = Math.ceil(REPAIR_SHARE * count);
  const packets = await encodePackets(original, { ...options, packetSize: PACKET_SIZE, count, repair });
  options.signal.throwIfAborted();
  about.textContent = `Here are ${packets.length} packets of ${PACKET_SIZE} bytes. The first alone is a picture, and any ${count} are the whole one. Press some to drop them.`;
  row.replaceChildren(...packets.map((_, i) => {
    const button = Object.assign(document.createElement("button"), { textContent: i + 1 });
    button.setAttribute("aria-pressed", false);
    button.onclick = () => {
      button.setAttribute("aria-pressed", !isDropped(button));
      showReceived(packets, options.reference);
    };
    return button;
  }));
  await showReceived(packets, options.reference);
  section.hidden = options.signal.aborted;
}
