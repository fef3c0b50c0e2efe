/** RGBA as in `ImageData`: row by row from the top, with alpha not premultiplied. */
export interface Picture {
  width: number;
  height: number;
  /** A `Uint8ClampedArray` that `ImageData` takes, in any version of TypeScript. */
  data: ReturnType<Uint8ClampedArray["slice"]>;
}

/** By default the picture's own. One side alone keeps its shape. */
export interface Size {
  width?: number;
  height?: number;
}

export interface Request extends Size {
  /** Left, top, right and bottom, in whole coded pixels. */
  region?: [number, number, number, number];
  /** Of a video. These three count from 0, and may have fractions. */
  frame?: number;
  /** Of a light field's view. */
  row?: number;
  column?: number;
  /** `false` leaves out any texture. Detail is still drawn. */
  texture?: boolean;
  /** Draws a map in place of the colours: white where the picture rests on its reference. */
  reliance?: boolean;
}

export interface Limits {
  /** Of the coded picture, and of a result. By default 2^26. */
  maxPixels?: number;
  /** Draw the sound layers of a progressive file that is cut or damaged. */
  partial?: boolean;
  /** The earlier picture that the file was coded against. With none or another, the `Error` has the
   * name of the one that is wanted as its `reference`. A plain file ignores it. */
  reference?: Reference;
}

/** Grey, grey and alpha, RGB or RGBA, by the data's length. `decode` gives one. */
export interface Reference {
  width: number;
  height: number;
  data: Uint8Array | Uint8ClampedArray;
}

/** A file that is read once, for many frames, views or regions. */
export interface Decoder {
  readonly width: number;
  readonly height: number;
  /** These three are 1 where they don't apply. */
  readonly frames: number;
  readonly rows: number;
  readonly columns: number;
  /** In frames a second; 0 if the file has none. */
  readonly frameRate: number;
  /** The name of the reference that the file rests on, if it has one. */
  readonly reference?: string;
  render(request?: Request): Picture;
  /** The pixels that a light field's point moves right for each column, and down for each row. */
  parallax(x: number, y: number, row?: number, column?: number): [number, number];
  /** Frees its memory. */
  close(): void;
}

export type Bytes = ArrayBuffer | ArrayBufferView;
/** An address or a `URL`, a `Response`, bytes, a `WebAssembly.Module`, or a promise of one. */
export type Wasm = string | object;

/** Decodes a file of the method "sparse" or "ams". Rejects with an `Error` that names the cause. */
export function decode(data: Bytes, options?: Request & Limits): Promise<Picture>;
export function open(data: Bytes, limits?: Limits): Promise<Decoder>;
/** The check of a picture's pixels, by which a file names it as its reference. */
export function referenceName(picture: Reference): Promise<string>;
/** Takes a placeholder's text or bytes. */
export function decodePlaceholder(code: string | Bytes, size?: Size): Promise<Picture>;
/** Draws the best picture that some packets give, as bytes or as text, in any order. `needed` more
 * give the whole one. If they give none, the `Error` has `needed` too. */
export function decodePackets(
  packets: Iterable<string | Bytes>,
  options?: Request & Limits,
): Promise<Picture & { needed: number }>;
/** Optional: gives the WebAssembly, where smoe.wasm is not beside the module. */
export function init(wasm?: Wasm): Promise<unknown>;

/** `HTMLElement`, where the DOM library is in use. */
type Element = typeof globalThis extends { HTMLElement: { prototype: infer E } } ? E : {};

/** Sends `load` once it has drawn, and an `ErrorEvent` for a bad file or text. Each property that
 * can be set reflects its attribute, which `undefined` removes. */
export interface SmoeImageElement extends Element {
  get src(): string;
  set src(value: string | null | undefined);
  get placeholder(): string;
  set placeholder(value: string | null | undefined);
  get alt(): string;
  set alt(value: string | null | undefined);
  get width(): string;
  set width(value: string | number | null | undefined);
  get height(): string;
  set height(value: string | number | null | undefined);
  get loading(): string;
  set loading(value: string | null | undefined);
  readonly complete: boolean;
  readonly naturalWidth: number;
  readonly naturalHeight: number;
  decode(): Promise<void>;
}

declare global {
  interface HTMLElementTagNameMap {
    "smoe-image": SmoeImageElement;
  }
}
