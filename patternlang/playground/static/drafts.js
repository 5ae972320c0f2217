// Work in progress, kept in the browser: one draft for each spec that was opened.

const PREFIX = "patternlang.draft.";

/** Runs `action`, unless the browser's storage is full or turned off. */
function guarded(action, otherwise = null) {
  try {
    return action();
  } catch {
    return otherwise;
  }
}

export const isEdited = (doc) => doc.text !== doc.base;
export const find = (key) => guarded(() => JSON.parse(localStorage.getItem(PREFIX + key)));
export const discard = (key) => guarded(() => localStorage.removeItem(PREFIX + key));

export const all = () =>
  guarded(() => Object.keys(localStorage), [])
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => find(key.slice(PREFIX.length)))
    .filter(Boolean);

/** Whether it could be kept. The tab has its own copy, which no other tab can replace. */
export function keep(doc, launch) {
  return guarded(() => {
    sessionStorage.setItem("patternlang.open", JSON.stringify({ doc, launch }));
    if (isEdited(doc)) localStorage.setItem(PREFIX + doc.key, JSON.stringify(doc));
    return true;
  });
}

/** What this tab showed before it was reloaded. */
export function reloaded(launch) {
  const last = guarded(() => JSON.parse(sessionStorage.getItem("patternlang.open")));
  return last?.launch === launch ? last.doc : null;
}

/** A spec as it came, with any earlier edits to it. `base` is the text that they began from. */
export function resumed(fresh, earlier = find(fresh.key)) {
  const blank = { seed: "", item: "", settings: {}, uses: {}, ...fresh };
  const doc = { ...blank, ...earlier, original: fresh.text };
  const edited = earlier && isEdited(earlier) && earlier.text !== fresh.text;
  return edited ? doc : { ...doc, text: fresh.text, base: fresh.text };
}

export const preference = (name, value) =>
  guarded(() => (value ? localStorage.setItem(`patternlang.${name}`, value) : localStorage.getItem(`patternlang.${name}`)));
