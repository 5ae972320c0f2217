// Lets a tree in space be turned by dragging, or with the arrow keys.

import { $ } from "./dom.js";
import { bytesOf } from "./links.js";

const DEGREES_A_PIXEL = 0.5;
const KEYS = { ArrowLeft: [10, 0], ArrowRight: [-10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10] };
const VIEW_LINE = /^figure view=\[-?[\d.]+, -?[\d.]+\]\s*$/;

const stage = $("stage");
const canvas = $("wires");
let space = null;
let drag = null;

/** Returns a spec's text with this view on its last line, where it overrides any other. */
export function withView(text, view) {
  const lines = text.trimEnd().split("\n");
  if (VIEW_LINE.test(lines.at(-1))) lines.pop();
  return `${lines.join("\n")}\nfigure view=[${view.join(", ")}]\n`;
}

/** Takes the steps of the picture that is now shown, or null if it is flat. */
export function offer(next) {
  space = next && { view: next.view, steps: new Float32Array(Uint8Array.from(bytesOf(next.steps)).buffer) };
  stage.classList.toggle("turnable", Boolean(space));
  stage.title = space ? "Drag to turn it" : "";
  canvas.hidden = !drag;
}

function turned([azimuth, elevation], [right, up]) {
  return [Math.round(azimuth + right) % 360, Math.round(Math.max(-90, Math.min(90, elevation + up)))];
}

/** Draws the bare steps, which is quick enough to follow the pointer. */
function draw(view) {
  Object.assign(canvas, { hidden: false, width: stage.clientWidth, height: stage.clientHeight });
  const [azimuth, elevation] = view.map((angle) => (angle * Math.PI) / 180);
  const [cosA, sinA, cosE, sinE] = [Math.cos(azimuth), Math.sin(azimuth), Math.cos(elevation), Math.sin(elevation)];
  const [pen, { steps }, scale] = [canvas.getContext("2d"), space, 0.47 * Math.min(canvas.width, canvas.height)];
  const seen = (at) => {
    const [x, y, z] = steps.subarray(at, at + 3);
    const near = x * sinA + z * cosA;
    return [canvas.width / 2 + scale * (x * cosA - z * sinA), canvas.height / 2 - scale * (y * cosE - near * sinE), y * sinE + near * cosE];
  };
  Object.assign(pen, { lineCap: "round", strokeStyle: getComputedStyle(stage).color });
  for (let at = 0; at < steps.length; at += 7) {
    const [from, to] = [seen(at), seen(at + 3)];
    Object.assign(pen, { lineWidth: Math.max(scale * steps[at + 6], 0.6), globalAlpha: 0.65 + 0.35 * to[2] });
    pen.beginPath();
    pen.moveTo(from[0], from[1]);
    pen.lineTo(to[0], to[1]);
    pen.stroke();
  }
}

/** Calls `chosen` with the new view whenever the user has turned the tree. */
export function listen(chosen) {
  const choose = (view) => chosen((space.view = view));
  stage.onpointerdown = (event) => {
    if (!space || event.button) return;
    event.preventDefault();
    stage.setPointerCapture(event.pointerId);
    drag = { x: event.clientX, y: event.clientY, view: null };
  };
  stage.onpointermove = ({ clientX, clientY }) => {
    if (!drag || !space) return;
    drag.view = turned(space.view, [(drag.x - clientX) * DEGREES_A_PIXEL, (clientY - drag.y) * DEGREES_A_PIXEL]);
    draw(drag.view);
  };
  stage.onlostpointercapture = () => {
    if (drag?.view && space) choose(drag.view);
    drag = null;
  };
  stage.onkeydown = (event) => {
    if (!space || !KEYS[event.key]) return;
    event.preventDefault();
    choose(turned(space.view, KEYS[event.key]));
    draw(space.view);
  };
}
