// Lets a tree in space be turned by dragging, or with the arrow keys.

import { $ } from "./dom.js";
import { bytesOf } from "./links.js";

const DEGREES_A_PIXEL = 0.5;
const NUMBERS_A_STEP = 7; // Where it starts, where it ends, and its width.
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
  const [cosA, sinA] = [Math.cos(azimuth), Math.sin(azimuth)];
  const [cosE, sinE] = [Math.cos(elevation), Math.sin(elevation)];
  const { steps } = space;
  const scale = 0.47 * Math.min(canvas.width, canvas.height);

  /** Projects the point that starts at this index to the canvas. `nearness` is from -1 to 1. */
  const seen = (at) => {
    const [x, y, z] = steps.subarray(at, at + 3);
    const right = x * cosA - z * sinA;
    const forward = x * sinA + z * cosA;
    const up = y * cosE - forward * sinE;
    return { x: canvas.width / 2 + scale * right, y: canvas.height / 2 - scale * up, nearness: y * sinE + forward * cosE };
  };

  const pen = canvas.getContext("2d");
  pen.lineCap = "round";
  pen.strokeStyle = getComputedStyle(stage).color;
  for (let at = 0; at < steps.length; at += NUMBERS_A_STEP) {
    const from = seen(at);
    const to = seen(at + 3);
    pen.lineWidth = Math.max(scale * steps[at + 6], 0.6);
    pen.globalAlpha = 0.65 + 0.35 * to.nearness;
    pen.beginPath();
    pen.moveTo(from.x, from.y);
    pen.lineTo(to.x, to.y);
    pen.stroke();
  }
}

/** Calls `chosen` with the new view whenever the user has turned the tree. */
export function listen(chosen) {
  const choose = (view) => {
    space.view = view;
    chosen(view);
  };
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
