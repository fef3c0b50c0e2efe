import type { Wasm } from "./smoe.js";
import type { Code } from "./smoe-encoder.js";

/** Anything that the link gives. Text is read as base64. */
export type Message = ArrayBuffer | ArrayBufferView | string;

export interface Arrival {
  /** Eight hexadecimal digits, which are the same in all news of one file. */
  name: string;
  /** The .smoe file. Unless it is whole, decode it with `partial`. */
  data: Code;
  whole: boolean;
}

export interface Receiver {
  /** Gives news if there is a whole file, or a better picture than before. No bytes make it throw. */
  add(message: Message): Arrival | undefined;
  /** 16 bytes for each unfinished file. Call it when the link has gone quiet. */
  requests(): Code[];
}

export interface Sender {
  /** As few packets as hold a whole .smoe file, and `repair` more. There are 255 in all at most. */
  send(file: ArrayBuffer | ArrayBufferView, options?: { repair?: number }): Code[];
  /** New packets, or none if this is no request for one of the sender's files. */
  answer(request: Message): Code[];
}

/** `maxMemory` is in bytes, and 4,000,000 by default. A file's packets must fit in a third of it. */
export function createReceiver(options?: { maxMemory?: number }): Promise<Receiver>;
/** `packetSize` is from 32 to 65535. It keeps as many of the latest files as fit in `maxMemory`. */
export function createSender(options: { packetSize: number; maxMemory?: number }): Promise<Sender>;
/** Optional: gives the WebAssembly, where smoe-radio.wasm is not beside the module. */
export function init(wasm?: Wasm): Promise<unknown>;
