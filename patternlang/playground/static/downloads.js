// The files that the page offers, and the commands for those that it cannot write.

import { call, inWords } from "./api.js";
import { $, choice, el, offer, prose, row, sheet, toast } from "./dom.js";
import { bytesOf } from "./links.js";

const PATIENCE = 600; // After so many ms, a dialog shows the progress, and closing it stops the work.
const COMMANDS = {
  "A PDF, for print": "-o NAME.pdf",
  "An animation": "-o NAME.gif",
  "A movie (with the extra `movies`)": "-o NAME.mp4",
  "A GeoTIFF (with the extra `geo`)": "-o NAME.tif",
  "A file for a pen plotter (with the extra `plotter`)": "--plotter --size A4 -o NAME.svg",
  "A set of pictures, and a table of their records": '--count 20 -o "set/{item}.png" -o set/NAME.csv',
};

/** Has the browser download a document in a format. `hasRun`: its picture is up to date. */
export async function download(doc, format, hasRun) {
  if (format === "pat" && !hasRun) {
    offer(doc.name, doc.text);
    return toast("The spec has not run, so this is its text as it stands, without the controls' values.");
  }
  const stopping = new AbortController();
  const bar = el("progress", { ariaLabel: "Progress of the file" });
  const waiting = setTimeout(() => {
    const closed = sheet("Making the file", [row(bar, choice({}, () => {}, "Stop"))], { small: true });
    closed.onabort = () => stopping.abort();
  }, PATIENCE);
  const onProgress = ({ done }) => done >= 0 && (bar.value = done);
  const answer = await call(`run/${format}`, doc, { signal: stopping.signal, onProgress });
  clearTimeout(waiting);
  if (!answer) return;
  if (bar.isConnected) $("sheet").close();
  for (const [file, data] of Object.entries(answer.files ?? {})) offer(file, bytesOf(data));
  if (answer.problems.length) toast(inWords(answer));
}

/** Lists the commands that write what the page does not. */
export function otherFormats({ name, item }, downloadSpec) {
  const stem = name.replace(/\.pat$/i, "");
  const quoted = (word) => (/^[\w./-]+$/.test(word) ? word : `"${word}"`);
  const entries = Object.entries(COMMANDS).flatMap(([purpose, options]) => {
    const own = options.replace(/\S*NAME\S*/, (file) => quoted(file.replace("NAME", () => stem)));
    const choosing = Number(item) && !options.includes("--count") ? ` --item ${item}` : "";
    return [el("dt", {}, prose(purpose)), el("dd", {}, el("code", {}, `patternlang ${quoted(name)}${choosing} ${own}`))];
  });
  sheet("Other formats", [
    el("p", {}, "This page cannot write these, but the command can. Download the spec, and run:"),
    el("dl", {}, entries),
    row(choice({}, downloadSpec, `Download ${name}`)),
  ], { small: true });
}
