import type { Wasm } from "./smoe.js";

/** Row by row from the top, as in `ImageData`. The data's length tells whether a pixel is grey, grey
 * and alpha, RGB or RGBA. A picture that is opaque all over is coded without alpha. */
export interface Pixels {
  width: number;
  height: number;
  data: Uint8Array | Uint8ClampedArray;
  /** "srgb" by default. "display-p3" is converted to that, and any other is refused. */
  colorSpace?: string;
}

export interface Options {
  /** From 0, the quickest, to 9, the best. By default 5. */
  effort?: number;
  seed?: number;
  /** How much each place counts, at any size. Only ratios matter. Of a painted `ImageData`, it is
   * red times alpha. */
  importance?: { width: number; height: number; data: ArrayLike<number> };
  /** Called with the fraction that is done. */
  onProgress?: (fraction: number) => void;
  /** An `AbortSignal`. The call then rejects with its reason. */
  signal?: { readonly aborted: boolean };
}

export interface PictureOptions extends Options {
  /** By default "perceptual", which looks best. */
  tune?: "perceptual" | "psnr" | "ssim";
  /** A longer picture is first shrunk to so many pixels. For packets it is 1024 by default. */
  maxSide?: number;
  /** False keeps to kernels alone, which version 1.2 can read. By default true. */
  detail?: boolean;
  /** An earlier picture of the same scene, which the receiver has too. It is in colour if the image
   * is, and has its size before or after `maxSide`. Where it would not pay, the file is a plain one. */
  reference?: Pixels;
}

export interface FileOptions extends PictureOptions {
  /** The file's size at most. */
  maxBytes?: number;
  /** Without `maxBytes`: larger gives smaller files. By default 100. */
  lam?: number;
  /** In layers, so that the file's start is a picture. */
  progressive?: boolean;
}

export interface PacketOptions extends PictureOptions {
  /** In bytes, from 32 on. */
  packetSize: number;
  /** Any so many packets give the whole picture. */
  count: number;
  /** How many more to make. There are 255 in all at most. */
  repair?: number;
}

/** A `Uint8Array` that a `Blob` takes, in any version of TypeScript. */
export type Code = ReturnType<Uint8Array["slice"]>;

/** These reject with an `Error` that names the cause. `maxBytes` may be given alone. */
export function encode(image: Pixels, options?: number | FileOptions): Promise<Code>;
/** `maxBytes` is from 16 to 1000, and 32 by default. */
export function encodePlaceholder(image: Pixels, options?: number | (Options & { maxBytes?: number })): Promise<Code>;
export function encodePackets(image: Pixels, options: PacketOptions): Promise<Code[]>;
/** A placeholder or a packet in base64url, as smoe.js takes it. */
export function toText(code: Uint8Array): string;
/** Optional: gives the WebAssembly, where smoe-encoder.wasm is not beside the module. */
export function init(wasm?: Wasm): Promise<unknown>;
