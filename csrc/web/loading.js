// Loading a module's WebAssembly. The build puts a copy of this into each module that imports it.

export const isNode = !!globalThis.process?.versions?.node && !globalThis.document;
// The names are put together, so that bundlers leave them alone.
export const fromNode = (name) => import(/* webpackIgnore: true */ /* @vite-ignore */ ["node", name].join(":"));

async function compile(given, usualUrl) {
  let wasm = await (given ?? usualUrl());
  if (typeof wasm === "string") wasm = new URL(wasm, globalThis.document?.baseURI ?? globalThis.location?.href ?? `file://${process.cwd()}/`);
  if (wasm?.href) wasm = await (isNode && wasm.protocol === "file:" ? (await fromNode("fs/promises")).readFile(wasm) : fetch(wasm));
  if (wasm?.ok === false) throw new Error(`${wasm.url}: HTTP ${wasm.status}`);
  return wasm instanceof WebAssembly.Module ? wasm : WebAssembly.compile(wasm?.ok ? await wasm.arrayBuffer() : wasm);
}

// Gives a module's `init`.
export function loaderOf(usualUrl) {
  let compiling;
  return (wasm) => {
    if (compiling && wasm == null) return compiling;
    const attempt = (compiling = compile(wasm, usualUrl).catch((error) => {
      if (compiling === attempt) compiling = undefined; // the next call tries again
      throw error;
    }));
    return attempt;
  };
}
