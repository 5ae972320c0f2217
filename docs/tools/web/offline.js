// The site's service worker. The build puts `VERSION` and `FILES` in front of it.
//
// A new version is fetched in the background, and takes over once every tab of the old one has closed.
// So no page mixes the files of two versions.

const PREFIX = `patternlang ${registration.scope} `;
const CACHE = PREFIX + VERSION;

async function keepAll() {
  const cache = await caches.open(CACHE);
  await Promise.all(FILES.map(async (file) => {
    const response = await fetch(file, { cache: "no-cache" });
    if (!response.ok) throw new Error(`${file} is missing`);
    // A new response, since a page cannot be answered with one that some host has redirected.
    await cache.put(file, new Response(response.body, response));
  }));
}

async function takeOver() {
  const older = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
  await clients.claim();
}

async function answer(request) {
  const { origin, pathname } = new URL(request.url);
  const file = origin + pathname.replace(/\/$/, "/index.html");
  const kept = (name) => caches.match(name, { cacheName: CACHE });
  if (await kept(`${file}/index.html`)) return Response.redirect(`${file}/`);
  return (await kept(file)) ?? fetch(request);
}

addEventListener("install", (event) => event.waitUntil(keepAll()));
addEventListener("activate", (event) => event.waitUntil(takeOver()));
addEventListener("fetch", (event) => event.respondWith(answer(event.request)));
