// Runs patternlang under Pyodide, away from the page. `to-worker.js` is the other end.

const RUNTIME = new URL("../runtime/", import.meta.url).href;
const PACKAGES = "/packages";
const MOST_MEMORY = 2 ** 31; // Beyond it, Pyodide takes some addresses for negative ones.
const TAR_BLOCK = 512;
const DECODED_BY_THE_BROWSER = /^(\xff\xd8\xff|RIFF.{4}WEBP)/s;

let pageWorker = null;
let memory = null;

async function fetchedPackages() {
  const response = await fetch(`${RUNTIME}packages.bin`);
  if (!response.ok) throw new Error("its packages are missing");
  return new Uint8Array(await new Response(response.body.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer());
}

/** Yields the path and the bytes of each file in a tar archive. */
function* filesIn(tar) {
  const text = (at, length) => new TextDecoder().decode(tar.subarray(at, at + length)).split("\0")[0];
  let at = 0;
  while (tar[at]) {
    // The header has the name, the size in octal and the folder at these places.
    const [name, size, folder] = [text(at, 100), parseInt(text(at + 124, 12), 8), text(at + 345, 155)];
    at += TAR_BLOCK;
    yield [`${folder}/${name}`, tar.subarray(at, at + size)];
    at += TAR_BLOCK * Math.ceil(size / TAR_BLOCK);
  }
}

async function load(files) {
  const starting = import(`${RUNTIME}pyodide.mjs`).then(({ loadPyodide }) =>
    loadPyodide({ indexURL: RUNTIME, env: { XDG_CACHE_HOME: `${PACKAGES}/cache` } }));
  const [python, archive] = await Promise.all([starting, fetchedPackages()]);
  for (const [path, bytes] of filesIn(archive)) {
    python.FS.mkdirTree(`${PACKAGES}/${path.slice(0, path.lastIndexOf("/"))}`);
    python.FS.writeFile(`${PACKAGES}/${path}`, bytes, { canOwn: true });
  }
  // oxlint-disable-next-line no-underscore-dangle -- Pyodide has no public name for it.
  memory = python._module.memory;
  python.pyimport("sys").path.append(PACKAGES);
  pageWorker = python.pyimport("patternlang.browser.starting").page_worker();
  // A file that has been moved or changed meanwhile is missed by the spec that wants it.
  await Promise.allSettled(files.map(drop));
}

/** Whether the page still wants the answer: it revokes the ticket if not. */
function isWanted(ticket) {
  const request = new XMLHttpRequest();
  request.open("GET", ticket, false);
  try {
    request.send();
    return request.status === 200;
  } catch {
    return false;
  }
}

/** Returns the pixels of a JPEG or WebP, or null for another file or a damaged one. */
async function pixelsOf(file) {
  const start = String.fromCharCode(...new Uint8Array(await file.slice(0, 12).arrayBuffer()));
  if (!DECODED_BY_THE_BROWSER.test(start)) return null;
  try {
    const picture = await createImageBitmap(file, { colorSpaceConversion: "none" });
    const canvas = new OffscreenCanvas(picture.width, picture.height).getContext("2d");
    canvas.drawImage(picture, 0, 0);
    return canvas.getImageData(0, 0, picture.width, picture.height);
  } catch {
    return null;
  }
}

async function drop(file) {
  const refusal = pageWorker.refusal_of_size(file.size);
  if (refusal) return refusal;
  const [data, pixels] = await Promise.all([file.arrayBuffer(), pixelsOf(file)]);
  return pageWorker.drop(file.name, data, pixels?.data, pixels?.width);
}

const isOutOfMemory = () => memory.buffer.byteLength > MOST_MEMORY;

function answer({ route, body, ticket }) {
  return pageWorker.answer(route, body, (share) => {
    postMessage({ kind: "progress", share });
    return isWanted(ticket) && !isOutOfMemory();
  });
}

addEventListener("message", async ({ data }) => {
  try {
    if (data.route === "load") {
      await load(data.files);
      postMessage({ kind: "ready" });
    } else {
      const json = data.route === "drop" ? await drop(data.file) : answer(data);
      // WebAssembly never gives memory back, so only a new worker can go on.
      postMessage(isOutOfMemory() ? { kind: "broken", reason: "it needs over 2 GB of memory" } : { kind: "answer", json });
    }
  } catch (error) {
    console.error(error);
    postMessage({ kind: "broken", reason: String(error.message).trim().split("\n").at(-1) });
  }
});
