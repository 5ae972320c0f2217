// Work in progress, kept in the browser. A draft is replaced only by the tab that last saw it.
//
// A document's `key` says where it came from, and `base` is the text that its edits began from. Its
// draft is stored under `id`, and `stored` is the text that this tab knows to be there.

const PREFIX = "patternlang.draft.";

/** Runs `action`, unless the browser's storage is full or turned off. */
function guarded(action, otherwise = null) {
  try {
    return action();
  } catch {
    return otherwise;
  }
}

const read = (id) => guarded(() => JSON.parse(localStorage.getItem(PREFIX + id)));
const isOurs = (doc) => read(doc.id)?.text === doc.stored;

/** Whether a document's text differs from the text that its edits began from. */
export const isEdited = (doc) => doc.text !== doc.base;
/** Removes a document's draft, unless another tab has changed it. */
export const discard = (doc) => isOurs(doc) && guarded(() => localStorage.removeItem(PREFIX + doc.id));

/** Returns all stored drafts, the latest first. */
export const all = () =>
  guarded(() => Object.keys(localStorage), [])
    .filter((name) => name.startsWith(PREFIX))
    .map((name) => read(name.slice(PREFIX.length)))
    .filter(Boolean)
    .sort((a, b) => b.time - a.time);

function store(doc) {
  if (!doc.id || !isOurs(doc)) doc.id = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const time = doc.text === doc.stored ? doc.time : Date.now();
  localStorage.setItem(PREFIX + doc.id, JSON.stringify({ ...doc, stored: doc.text, time }));
  Object.assign(doc, { stored: doc.text, time });
}

/**
 * Stores the document's draft, or discards it if there are no edits, and notes the document as
 * open in this tab. Returns true, or null if the browser's storage failed.
 */
export function keep(doc, launch) {
  return guarded(() => {
    if (isEdited(doc)) store(doc);
    else if (doc.id) discard(doc);
    sessionStorage.setItem("patternlang.open", JSON.stringify({ doc, launch }));
    return true;
  });
}

/** Sets a draft aside: it stays in the list, but no longer opens in place of its spec. */
export function setAside(doc) {
  guarded(() => store({ ...doc, aside: true }));
  doc.id = null;
}

/** Returns the document that this tab showed before a reload, unless the server has restarted. */
export function reloaded(launch) {
  const last = guarded(() => JSON.parse(sessionStorage.getItem("patternlang.open")));
  return last?.launch === launch ? last.doc : null;
}

/** Returns the latest draft of the document with this key that is not set aside. */
export const latestFor = (key) => all().find((draft) => draft.key === key && !draft.aside);

/** Returns the `fresh` document with the edits and choices of an `earlier` state of it. */
export function resumed(fresh, earlier) {
  const doc = { seed: "", item: "", settings: {}, uses: {}, controls: [], ...fresh, ...earlier, aside: false };
  const edited = earlier && isEdited(earlier) && earlier.text !== fresh.text;
  return edited ? doc : { ...doc, text: fresh.text, base: fresh.text };
}

/** Stores a preference if `value` is given, and otherwise returns the stored one. */
export function preference(name, value) {
  const key = `patternlang.${name}`;
  return guarded(() => (value === undefined ? localStorage.getItem(key) : localStorage.setItem(key, value)));
}
