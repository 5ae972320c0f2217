// The picture, and the results beside it.

import { $, el } from "./dom.js";
import * as turning from "./turning.js";

const PADDING = 33; // The stage's padding, plus a pixel so that rounding brings no scroll bar.
const image = $("picture");
let picture = null;
let playing = false;

/** Sizes the picture. Cells get a whole number of screen pixels, so that all are the same size. */
function fit() {
  if (!picture || !image.naturalWidth) return;
  const { offsetWidth, offsetHeight } = $("stage");
  const room = Math.min((offsetWidth - PADDING) / image.naturalWidth, (offsetHeight - PADDING) / image.naturalHeight);
  const pixels = $("actual").ariaPressed === "true" ? 1 : room * devicePixelRatio;
  const crisp = picture.cells && pixels >= 1;
  image.classList.toggle("crisp", crisp);
  const zoom = (crisp ? Math.floor(pixels) : pixels) / devicePixelRatio;
  image.style.width = `${zoom * image.naturalWidth}px`;
  image.hidden = false;
}

/** Shows a run's picture, moving or still. Null hides it. Flicker waits to be started. */
export function show(next) {
  if (next?.flicker && !picture?.flicker) playing = false;
  picture = next;
  turning.offer(picture?.space);
  $("play").hidden = !picture?.moving;
  $("play").textContent = playing ? "Pause" : "Play";
  if (picture) image.src = (playing && picture.moving) || picture.still;
  else image.hidden = true;
}

/** Empties the stage for another spec. */
export function clear() {
  playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  show(null);
}

/** Dims the picture while it is out of date. */
export const dim = (stale) => image.classList.toggle("stale", stale);

image.onload = fit;
new ResizeObserver(fit).observe($("stage"));
$("play").onclick = () => {
  playing = !playing;
  show(picture);
};
$("actual").onclick = () => {
  $("actual").ariaPressed = String($("actual").ariaPressed !== "true");
  fit();
};

function table({ columns, rows }) {
  const cells = (row) => row.map((text) => el("td", {}, text));
  const head = (name, scope) => el("th", { scope }, name);
  const lines = rows.length === 1
    ? columns.map((name, n) => [head(name, "row"), ...cells([rows[0][n]])])
    : [columns.map((name) => head(name, "col")), ...rows.map(cells)];
  return el("div", { className: "records", tabIndex: 0 }, el("table", {}, lines.map((line) => el("tr", {}, line))));
}

/** Shows a run's expectations and records beside the picture. */
export function results({ claims, records }) {
  const listed = claims.map(({ claim, holds, values, times }) =>
    el("li", { className: holds ? "held" : "failed", title: values.join("\n") },
      claim, times > 1 && ` (×${times})`, !holds && el("small", {}, values.join(", "))));
  $("results").replaceChildren(el("div", {},
    claims.length > 0 && [el("h2", {}, "Expectations"), el("ul", { className: "claims" }, listed)],
    records.rows.length > 0 && [el("h2", {}, "Records"), table(records)],
    records.more > 0 && el("small", {}, `and ${records.more.toLocaleString("en")} more`)));
}
