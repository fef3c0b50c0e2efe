// Decodes what cases.json lists, wherever it runs, and gives each result's size and hash.
import { decode, decodePackets, decodePlaceholder } from "./smoe.js";

function decodeCase({ stream, packets, text, options }) {
  if (options?.reference) options.reference.data = Uint8Array.from(options.reference.data);
  if (packets) return decodePackets(packets.map((p) => (Array.isArray(p) ? new Uint8Array(p) : p)), options);
  return stream ? decode(new Uint8Array(stream), options) : decodePlaceholder(text, options);
}

export async function digests(cases) {
  const results = [];
  for (const one of cases)
    try {
      const { width, height, data, needed } = await decodeCase(one);
      const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", data));
      results.push(`${width} ${height} ${[...hash].map((b) => b.toString(16).padStart(2, "0")).join("")}, needs ${needed}`);
    } catch (error) {
      results.push(`${error.message}, needs ${error.needed}`);
    }
  return results;
}
