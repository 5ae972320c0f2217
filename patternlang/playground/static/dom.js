// Elements are built from nodes, never from markup, so that a spec's text stays text.

export const $ = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

/** Text in which `backticks` mark code. */
export const prose = (text) =>
  text.split(/`([^`]*)`/).map((part, n) => (n % 2 ? el("code", {}, part) : part));

let fading;

export function toast(text) {
  $("toast").replaceChildren(...prose(text));
  clearTimeout(fading);
  fading = setTimeout(() => $("toast").replaceChildren(), 2500 + 50 * text.length);
}

export function offer(name, data) {
  const href = URL.createObjectURL(new Blob([data]));
  el("a", { href, download: name.split("/").pop() }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Shows the dialog. The signal that it gives fires when the dialog closes. */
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

/** A button that closes the dialog, and then acts. */
export function choice(properties, action, ...children) {
  const onclick = () => {
    $("sheet").close();
    action();
  };
  return el("button", { ...properties, onclick }, ...children);
}

export function ask(title, question, answers) {
  const buttons = Object.entries(answers).map(([label, action]) => choice({}, action, label));
  sheet(title, [el("p", {}, question), el("div", { className: "pair" }, buttons)], { small: true });
}
