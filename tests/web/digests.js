// Decodes what cases.json lists, wherever it runs, and gives each result's size and hash.
import { decode, decodePlaceholder } from "./smoe.js";

export async function digests(cases) {
  const results = [];
  for (const { stream, text, options } of cases)
    try {
      const decoding = stream ? decode(new Uint8Array(stream), options) : decodePlaceholder(text, options);
      const { width, height, data } = await decoding;
      const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", data));
      results.push(`${width} ${height} ${[...hash].map((b) => b.toString(16).padStart(2, "0")).join("")}`);
    } catch (error) {
      results.push(error.message);
    }
  return results;
}
