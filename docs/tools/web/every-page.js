// Every page of the site loads this. It has the browser keep the site, and passes links on.

(() => {
  const root = new URL("..", document.currentScript.src);
  // Without a service worker, as on plain http, the site only needs its connection.
  const keep = () => navigator.serviceWorker?.register(new URL("offline.js", root)).catch(() => {});

  if (document.documentElement.dataset.runs) {
    // In the playground, the first picture comes first.
    addEventListener("patternlang-answered", keep, { once: true });
    return;
  }
  addEventListener("load", keep);

  // A link to a spec may name any page of the site.
  function followLink() {
    if (location.hash.startsWith("#spec=")) location.replace(new URL(`playground/${location.hash}`, root));
  }
  addEventListener("hashchange", followLink);
  followLink();
})();
