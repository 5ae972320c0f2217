// Light or dark, and the width of the editor. The browser remembers both.

import { $ } from "./dom.js";
import { preference } from "./drafts.js";

const root = document.documentElement;
const divider = $("divider");

root.dataset.theme = preference("theme") ?? "";
$("theme").onclick = () => {
  const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  preference("theme", (root.dataset.theme = dark ? "light" : "dark"));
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
divider.onpointermove = ({ pointerId, clientX }) => divider.hasPointerCapture(pointerId) && split((100 * clientX) / innerWidth);
divider.onkeydown = ({ key }) => split(Number(divider.ariaValueNow) + ({ ArrowLeft: -2, ArrowRight: 2 }[key] ?? 0));
