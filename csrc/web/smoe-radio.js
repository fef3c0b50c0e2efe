// Carries .smoe files over a link that loses packets, in a page, a worker or Node. smoe-radio.d.ts
// describes it. It draws nothing: smoe.js opens what arrives.

import { loaderOf } from "./loading.js";

const MEMORY = 4e6, LEAST_MEMORY = 8192, MOST_MEMORY = 2 ** 30;
const MOST_PACKETS = 255, REQUEST_BYTES = 16, MOST_REQUESTS = 4096;
const NOT_SMOE = 1, TOO_LARGE = 6, OUT_OF_MEMORY = 7;

const load = loaderOf(() => new URL("smoe-radio.wasm", import.meta.url));

export function init(wasm) {
  return load(wasm);
}

function whole(name, value, least, most) {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${name} must be an integer from ${least} to ${most}, not ${value}`);
}

function asBytes(data) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (data?.byteLength >= 0) return new Uint8Array(data);
  throw new TypeError("the data must be an ArrayBuffer or a view of one");
}

// A link for text carries base64. Any other text gives no bytes.
function asMessage(message) {
  if (typeof message !== "string") return asBytes(message);
  const letters = /^\s*([\w+/-]*)=*\s*$/.exec(message)?.[1] ?? "";
  if (letters.length % 4 === 1) return new Uint8Array();
  return Uint8Array.from(atob(letters.replace(/-/g, "+").replace(/_/g, "/")), (letter) => letter.charCodeAt(0));
}

// An instance of its own, whose memory goes with it.
async function startEnd(maxMemory = MEMORY) {
  whole("maxMemory", maxMemory, LEAST_MEMORY, MOST_MEMORY);
  const c = (await WebAssembly.instantiate(await init())).exports;
  const allocate = (size) => {
    const address = c.allocate(size + 1) >>> 0;
    if (!address) throw new RangeError("out of memory");
    return address;
  };
  return {
    c,
    block: [allocate(maxMemory), maxMemory],
    allocate,
    copyOut: (address, size) => new Uint8Array(c.memory.buffer, address, size).slice(),
    results: () => new Uint32Array(c.memory.buffer, c.results(), 4),
    withCopy(bytes, call) {
      const address = allocate(bytes.length);
      new Uint8Array(c.memory.buffer).set(bytes, address);
      const result = call(address, bytes.length);
      c.release(address);
      return result;
    },
  };
}

export async function createReceiver({ maxMemory } = {}) {
  const { c, block, allocate, copyOut, results, withCopy } = await startEnd(maxMemory);
  const requests = allocate(MOST_REQUESTS * REQUEST_BYTES);
  c.startReceiver(...block);
  return {
    add(message) {
      const size = withCopy(asMessage(message), c.receive);
      if (!size) return undefined;
      const [file, name, isWhole] = results();
      return { name: name.toString(16).padStart(8, 0), data: copyOut(file, size), whole: !!isWhole };
    },
    requests: () => Array.from({ length: c.writeRequests(requests, MOST_REQUESTS) }, (_, i) => copyOut(requests + i * REQUEST_BYTES, REQUEST_BYTES)),
  };
}

export async function createSender({ packetSize, maxMemory } = {}) {
  whole("packetSize", packetSize, 32, 65535);
  const { c, block, allocate, copyOut, results, withCopy } = await startEnd(maxMemory);
  const packet = allocate(packetSize);
  c.startSender(...block, packetSize);

  function fetchAll() {
    const packets = [];
    while (c.nextPacket(packet)) packets.push(copyOut(packet, packetSize));
    return packets;
  }

  return {
    send(file, { repair = 0 } = {}) {
      whole("repair", repair, 0, MOST_PACKETS - 1);
      const status = withCopy(asBytes(file), (address, size) => c.send(address, size, repair));
      if (!status) return fetchAll();
      const [, , , count] = results();
      if (status === TOO_LARGE) throw new RangeError(`the file needs ${count} packets, and ${repair} are for repair, but there can be ${MOST_PACKETS} in all`);
      if (status === OUT_OF_MEMORY) throw new RangeError("the file is larger than the sender's maxMemory");
      throw new Error(status === NOT_SMOE ? "not a .smoe file: the signature is missing" : "the file is cut or damaged, and only a whole one can be sent");
    },
    answer(request) {
      withCopy(asMessage(request), c.answer);
      return fetchAll();
    },
  };
}
