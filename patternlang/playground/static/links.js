// A link holds its spec after the #, as JSON, deflated, in base64url. People keep links, so this
// format must not change.

const MOST_BYTES = 20_000_000; // A short link could otherwise unpack to more than the page can hold.

function limited() {
  let count = 0;
  return new TransformStream({
    transform(bytes, stream) {
      count += bytes.length;
      if (count > MOST_BYTES) throw new RangeError("the link holds too much");
      stream.enqueue(bytes);
    },
  });
}

const through = (bytes, stream) => new Response(new Blob([bytes]).stream().pipeThrough(stream).pipeThrough(limited()));
/** Decodes base64 text to bytes. */
export const bytesOf = (base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));

/** Returns a link's fragment, which holds a document's spec, seed, item, settings and used specs. */
export async function fragmentFor({ name, text, seed, item, settings, uses }) {
  const json = JSON.stringify({ patternlang: 1, name, text, seed, item, settings, uses });
  const packed = new Uint8Array(await through(json, new CompressionStream("deflate")).arrayBuffer());
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  return `#spec=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/**
 * Returns the document in a link, or null if the link is damaged.
 * A link says nothing of where its spec may be saved, nor of what it may read.
 */
export async function linked(link) {
  try {
    const packed = bytesOf(link.split("#spec=")[1].trim().replaceAll("-", "+").replaceAll("_", "/"));
    const held = await through(packed, new DecompressionStream("deflate")).json();
    const { name, text, seed, item, settings, uses } = held;
    if (held.patternlang !== 1 || [name, text, seed, item].some((part) => typeof part !== "string")) return null;
    // The last bytes of a deflated stream are its checksum.
    const key = `link:${packed.length}.${packed.slice(-4).join(".")}`;
    const received = { inputs: [], given: [], settings: { ...settings } };
    return { key, name, text, seed, item, settings: { ...settings }, uses: { ...uses }, received };
  } catch {
    return null;
  }
}
