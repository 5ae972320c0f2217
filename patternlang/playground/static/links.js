// A link holds its spec after the #, as JSON, deflated, in base64url. People keep links, so this
// format must not change.

const through = (bytes, stream) => new Response(new Blob([bytes]).stream().pipeThrough(stream));
/** Decodes base64 text to bytes. */
export const bytesOf = (base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));

/** Returns a link that holds a document's spec, seed, item, settings and used specs. */
export async function linkTo({ name, text, seed, item, settings, uses }) {
  const json = JSON.stringify({ patternlang: 1, name, text, seed, item, settings, uses });
  const packed = new Uint8Array(await through(json, new CompressionStream("deflate")).arrayBuffer());
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  return `${location.origin}/#spec=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/**
 * Returns the document in a link's fragment, or null if the link is damaged.
 * A link says nothing of where its spec may be saved.
 */
export async function linked(fragment) {
  try {
    const packed = bytesOf(fragment.replace("#spec=", "").replaceAll("-", "+").replaceAll("_", "/"));
    const held = await through(packed, new DecompressionStream("deflate")).json();
    const { name, text, seed, item, settings, uses } = held;
    if (held.patternlang !== 1 || [name, text, seed, item].some((part) => typeof part !== "string")) return null;
    // The last bytes of a deflated stream are its checksum.
    const key = `link:${packed.length}.${packed.slice(-4).join(".")}`;
    return { key, name, text, seed, item, settings: { ...settings }, uses: { ...uses } };
  } catch {
    return null;
  }
}
