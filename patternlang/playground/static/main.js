// Holds the spec that is open, and joins the parts of the page to it.

import { Drawer, ON_THE_SITE, call, drop, inWords } from "./api.js";
import { Controls } from "./controls.js";
import { $, ask, toast } from "./dom.js";
import { download, otherFormats } from "./downloads.js";
import * as drafts from "./drafts.js";
import { Editor } from "./editor.js";
import { Language } from "./language.js";
import "./looks.js";
import { linked } from "./links.js";
import { opening, share } from "./sharing.js";
import { gallery, variations } from "./sheets.js";
import * as stage from "./stage.js";
import * as turning from "./turning.js";

const TYPING_PAUSE = 60;
const SLOW_RUN = 400; // After so many ms, a run is shown to be under way, and can be stopped.

const start = await call("start");
if (start.failed) {
  $("status").textContent = inWords(start);
  throw new Error(inWords(start));
}

let home = start.document; // The document that the playground was started with.
let doc = null;
let drawn = null; // The last good answer.
let current = false; // Whether that answer is for the spec as it stands.
let kept = true; // Whether the browser could store the draft.
let doing = ""; // What the run that is under way is doing.
const visited = new Map();
let typing, waiting; // The timers for TYPING_PAUSE and SLOW_RUN.

const editor = new Editor(
  new Language(start),
  (text) => change({ text }, TYPING_PAUSE),
  ({ name, role, example }) => open({ key: `help:${role}:${name}`, name: `${name}.pat`, text: `${example}\n` }),
  () => ({ uses: doc.uses, beside: doc.beside, received: doc.received }),
);
const controls = new Controls(set);
const drawer = new Drawer(() => doc, { onStart: running, onProgress: progress, onAnswer: answered });

function status(state, text) {
  document.body.dataset.state = state;
  if (text) $("status").textContent = text;
}

function remember() {
  kept = drafts.keep(doc, start.launch);
  const edited = drafts.isEdited(doc);
  $("edited").hidden = $("revert").hidden = !edited;
  $("chosen").hidden = !doc.seed && !Object.keys(doc.settings).length;
  document.title = `${edited ? "• " : ""}${doc.name} – patternlang`;
}

function change(changes, pause = 0) {
  Object.assign(doc, changes);
  current = false;
  remember();
  status("busy");
  clearTimeout(typing);
  typing = setTimeout(() => drawer.request(), pause);
}

function set({ name, declared }, text) {
  change({ settings: { ...doc.settings, [name]: { text, declared } } });
}

/** Opens a local spec with its earlier edits. Dropped or linked specs use `open`, and get none. */
function reopen(fresh) {
  open(fresh, visited.get(fresh.key) ?? drafts.latestFor(fresh.key));
  if (drafts.isEdited(doc)) toast(`Your unsaved edits to ${doc.name} are back. “Revert” sets them aside.`);
}

function resume(earlier) {
  open(earlier.key === home.key ? home : { ...earlier, text: earlier.base }, earlier);
}

function open(fresh, earlier = null) {
  drawer.stop();
  doc = drafts.resumed(fresh, earlier);
  visited.set(doc.key, doc);
  drawn = null;
  editor.open(doc.text);
  stage.clear();
  controls.show(doc.controls, doc.settings);
  $("results").replaceChildren();
  outdated();
  $("name").textContent = doc.name;
  $("save").hidden = !doc.savable || doc.key !== home.key;
  $("seed").value = doc.seed;
  $("item").value = doc.item;
  change({});
}

function outdated() {
  stage.dim(true);
  $("digest").textContent = $("digest").title = "";
}

function running() {
  clearTimeout(waiting);
  progress({});
  waiting = setTimeout(() => {
    status("busy", doing);
    outdated();
    $("stop").hidden = $("progress").hidden = false;
  }, SLOW_RUN);
}

/** Shows what a run is doing, and the share that is `done` if that is known. */
function progress({ activity = "Running…", done = NaN }) {
  doing = activity;
  if (!$("progress").hidden) status("busy", doing);
  if (Number.isNaN(done)) $("progress").removeAttribute("value");
  else $("progress").value = done;
}

/** Takes the answer for the state that was `sent`, or null if it was cancelled. `last`: no run follows. */
function answered(answer, sent, last) {
  if (sent.key !== doc.key) return;
  const newest = last && JSON.stringify(sent) === JSON.stringify(doc);
  if (answer && !answer.failed) stage.show(answer.picture);
  if (last) {
    clearTimeout(waiting);
    $("stop").hidden = $("progress").hidden = true;
  }
  if (!newest) return;
  if (!answer || answer.failed) {
    outdated();
    controls.show(doc.controls.map((one) => ({ ...one, value: doc.settings[one.name]?.text ?? one.value })), doc.settings);
  }
  if (!answer) return status("stopped", "Stopped. An edit, or Ctrl+Enter, runs it again.");
  editor.report(answer.problems, answer.claims ?? []);
  if (answer.failed) return status("failed", drawn ? "This is the last picture that worked." : "No picture yet.");
  accept(answer);
}

/** Shows a good answer for the spec as it stands, and drops the settings that have lapsed. */
function accept(answer) {
  drawn = answer;
  current = true;
  doc.controls = answer.controls;
  stage.dim(false);
  const standing = answer.controls.filter(({ name }) => answer.settings.includes(name));
  doc.settings = Object.fromEntries(standing.map(({ name, declared }) => [name, { ...doc.settings[name], declared }]));
  if (doc.seed === answer.ownSeed) doc.seed = "";
  if (document.activeElement !== $("seed")) $("seed").value = answer.seed;
  remember();
  controls.show(answer.controls, doc.settings);
  stage.results(answer);
  $("digest").textContent = `digest ${answer.digest.slice(0, 12)}`;
  $("digest").title = answer.digest;
  const time = answer.seconds < 1 ? `${Math.ceil(answer.seconds * 1000)} ms` : `${answer.seconds.toFixed(1)} s`;
  status("ready", `Drawn in ${time}`);
}

function choose(changes) {
  for (const [name, value] of Object.entries(changes)) $(name).value = value;
  change(changes);
}

async function openExample(name) {
  const answer = await call("example", { name });
  if (answer.failed) toast(inWords(answer));
  else reopen(answer.document);
}

async function revert() {
  const reverting = doc;
  if (doc.key === home.key) home = (await call("start")).document ?? home;
  if (reverting !== doc) return;
  drafts.setAside(doc);
  doc.base = doc.key === home.key ? home.text : doc.base;
  editor.replace(doc.base);
  toast("Reverted. Your edits are kept under Examples.");
}

async function save(overwrite = false) {
  if (ON_THE_SITE) return offerAs("pat");
  if ($("save").hidden) return toast("Only the file that the playground was started with is saved. Download this one as `.pat`.");
  const saving = doc;
  const { key, text, base, name } = saving;
  const answer = await call("save", { key, text, base, overwrite });
  if (answer.changed) {
    return ask(`${name} has changed`, "Another program has changed the file since you began these edits.", {
      "Replace it with mine": () => save(true),
      "Load that, and set mine aside": revert,
    });
  }
  if (answer.failed) return toast(inWords(answer));
  home = { ...home, text };
  saving.base = text;
  if (saving === doc) change({});
  else drafts.discard(saving);
  toast($("chosen").hidden ? `Saved ${name}.` : `Saved ${name}, without the controls' values. “Write into spec” adds them.`);
}

const offerAs = (format) => download(doc, format, current);

function useAsInput(name) {
  // A link's spec reads only the files that are given to it.
  doc.received?.given?.push(name);
  const input = doc.controls.find((control) => control.name === "input" && control.kind === "text");
  if (input) return set(input, name);
  if (doc.text.includes(name)) return change({});
  const quoted = name.replace(/[\\"{}]/g, "\\$&");
  const rule = /\.svg$/i.test(name) ? "draw outline(input)" : "load input";
  open({ key: `input:${name}`, name: `${name.replace(/\.[^.]*$/, "")}.pat`, text: `param input = "${quoted}"\n${rule}\n` });
}

async function take(file) {
  const answer = await drop(file);
  if (answer.failed) return toast(inWords(answer));
  if (!answer.document) return useAsInput(file.name);
  if (doc.text.includes(`use "${file.name}"`)) {
    return ask(file.name, `${doc.name} uses a spec of this name.`, {
      "Use it here": () => change({ uses: { ...doc.uses, [file.name]: answer.document.text } }),
      "Open it": () => open(answer.document),
    });
  }
  if (/\.(pat|svg|pdf|mp4|webm)$/i.test(file.name)) return open(answer.document);
  ask(file.name, "This picture carries the spec that made it.", {
    "Open its spec": () => open(answer.document),
    "Use it as an input": () => useAsInput(file.name),
  });
}

async function openLink(link) {
  const found = await linked(link);
  if (found) return open(found);
  if (!doc) openAsUsual();
  ask("That link is damaged", `It may have been cut short. The spec that is open, ${doc.name}, is not from it.`, {});
}

/** Opens the link in the page's address, if there is one, and returns whether there was. */
function followLink() {
  const { hash } = location;
  if (!hash.startsWith("#spec=")) return false;
  history.replaceState(null, "", location.pathname);
  openLink(hash);
  return true;
}

function openAsUsual() {
  const last = drafts.reloaded(start.launch);
  if (last) resume(last);
  else reopen(home);
}

$("seed").oninput = ({ target }) => change({ seed: target.value.trim() }, TYPING_PAUSE);
$("item").oninput = ({ target }) => change({ item: target.value.trim() }, TYPING_PAUSE);
for (const field of [$("seed"), $("item")]) {
  field.onkeydown = ({ key }) => {
    const step = { ArrowUp: 1n, ArrowDown: -1n }[key];
    if (!step || !/^\d*$/.test(field.value)) return;
    const next = BigInt(field.value) + step;
    if (next >= 0n) choose({ [field.id]: String(next) });
  };
}
$("shuffle").onclick = () => choose({ seed: String(Math.floor(Math.random() * 1e6)) });
$("reset").onclick = () => change({ seed: "", settings: {} });
$("write").onclick = () => {
  if (!current) return toast("The values can be written in once the spec has run.");
  const { written } = drawn;
  change({ seed: "", settings: {} });
  editor.replace(written);
};
turning.listen((view) => editor.replace(turning.withView(doc.text, view)));
$("revert").onclick = revert;
$("variations").onclick = () => variations(doc, doc.seed || (drawn?.seed ?? "0"), choose);
$("examples").onclick = () => gallery(start.examples, home, doc, { reopen, resume, openExample });
$("stop").onclick = () => drawer.stop();
$("save").onclick = () => save();
$("open").onclick = () => opening(openLink);
$("file").onchange = async ({ target }) => {
  if (target.files[0]) await take(target.files[0]);
  target.value = "";
};
$("link").onclick = () => share({ ...doc, uses: { ...doc.uses, ...drawn?.uses } });
$("formats").onclick = () => otherFormats(doc, () => offerAs("pat"));
for (const button of document.querySelectorAll("[data-download]")) button.onclick = () => offerAs(button.dataset.download);

addEventListener("keydown", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  const action = { s: save, Enter: () => change({}) }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}, true);
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop" && event.dataTransfer.files[0]) take(event.dataTransfer.files[0]);
  }, true);
}
addEventListener("hashchange", followLink);
addEventListener("beforeunload", (event) => {
  if (!kept && drafts.isEdited(doc)) event.preventDefault();
});

if (!followLink()) openAsUsual();
