// A program for Node, which has no DOM library.
import { decode, decodePackets, decodePlaceholder, init, open } from "./smoe.js";
import { encode, encodePackets, encodePlaceholder, toText } from "./smoe-encoder.js";
import { createReceiver, createSender } from "./smoe-radio.js";

await init(Promise.resolve(new Uint8Array(8)));
const picture = await decode(new ArrayBuffer(8), { width: 64, partial: true });
const file = await encode(picture, { maxBytes: 900, tune: "psnr", onProgress: (done) => done.toFixed() });
(await open(file)).render({ region: [0, 0, 4, 4] });
await decodePlaceholder(toText(await encodePlaceholder(picture, 32)));
export const needed: number = (await decodePackets(await encodePackets(picture, { packetSize: 40, count: 3 }))).needed;
const sender = await createSender({ packetSize: 40 }), receiver = await createReceiver();
const arrival = receiver.add(sender.send(file, { repair: 1 })[0]);
if (arrival?.whole) await decode(arrival.data);
receiver.requests().flatMap(sender.answer);

// @ts-expect-error There is no such tune.
await encode(picture, { tune: "best" });
// @ts-expect-error A file is bytes.
await decode("text");
