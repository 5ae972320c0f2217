// Elements are built from nodes, never from markup, so that a spec's text stays text.

/** Returns the element with this id. */
export const $ = (id) => document.getElementById(id);

/** Creates an element. Children that are falsy, other than 0, are left out. */
export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

/** Sets elements side by side. */
export const row = (...children) => el("div", { className: "pair" }, ...children);

/** Splits text into strings and <code> elements, for the parts between `backticks`. */
export const prose = (text) =>
  text.split(/`([^`]*)`/).map((part, n) => (n % 2 ? el("code", {}, part) : part));

let fading;

/** Shows a message for a few seconds, and for longer if it is long. */
export function toast(text) {
  $("toast").replaceChildren(...prose(text));
  clearTimeout(fading);
  fading = setTimeout(() => $("toast").replaceChildren(), 2500 + 50 * text.length);
}

/** Has the browser download `data` as a file. */
export function offer(name, data) {
  const href = URL.createObjectURL(new Blob([data]));
  el("a", { href, download: name.split("/").pop() }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Shows the dialog, and returns an AbortSignal that fires when it closes. */
export function sheet(title, body, { tools = [], small = false } = {}) {
  const closing = new AbortController();
  $("sheet-title").textContent = title;
  $("sheet-tools").replaceChildren(...tools);
  $("sheet-body").replaceChildren(...body);
  $("sheet").classList.toggle("small", small);
  $("sheet").addEventListener("close", () => closing.abort(), { once: true });
  $("close").onclick = () => $("sheet").close();
  $("sheet").showModal();
  return closing.signal;
}

/** Creates a button that closes the dialog and then calls `action`. */
export function choice(properties, action, ...children) {
  const onclick = () => {
    $("sheet").close();
    action();
  };
  return el("button", { ...properties, onclick }, ...children);
}

/** Asks a question in a small dialog. `answers` maps each button's label to its action. */
export function ask(title, question, answers) {
  const buttons = Object.entries(answers).map(([label, action]) => choice({}, action, label));
  sheet(title, [el("p", {}, question), row(buttons)], { small: true });
}
