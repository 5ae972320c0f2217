// Light or dark, and the width of the editor. The browser remembers both.

import { $ } from "./dom.js";
import { preference } from "./drafts.js";

const root = document.documentElement;
const divider = $("divider");

root.dataset.theme = preference("theme") ?? "";
$("theme").onclick = () => {
  const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = dark ? "light" : "dark";
  preference("theme", root.dataset.theme);
};

function split(percent) {
  divider.ariaValueNow = Math.min(Math.max(percent, 20), 62);
  root.style.setProperty("--split", `${divider.ariaValueNow}%`);
  preference("split", divider.ariaValueNow);
}

split(Number(preference("split") ?? 40));
divider.onpointerdown = (event) => {
  event.preventDefault();
  divider.setPointerCapture(event.pointerId);
};
divider.onpointermove = ({ pointerId, clientX }) => {
  if (divider.hasPointerCapture(pointerId)) split((100 * clientX) / innerWidth);
};
divider.onkeydown = ({ key }) => {
  const step = { ArrowLeft: -2, ArrowRight: 2 }[key] ?? 0;
  split(Number(divider.ariaValueNow) + step);
};
