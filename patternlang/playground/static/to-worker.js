// Sends requests, one at a time, to the worker that runs patternlang on the site.
//
// A busy worker takes no message, and a static host cannot allow shared memory. So each request has a
// ticket, the address of an empty blob, which the worker looks at now and then. Revoking it stops the run.

import { failure } from "./failures.js";

const GRACE = 5000; // A worker that has not stopped after so many ms is replaced.
const LOADING = { activity: "Loading Python…" };

const waiting = [];
const dropped = new Map(); // A new worker is given these files again.
let worker = null;
let isReady = false;
let running = null;

function startWorker() {
  worker?.terminate();
  isReady = false;
  worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.onmessage = ({ data }) => ON_MESSAGE[data.kind](data);
  worker.onerror = () => ON_MESSAGE.broken({ reason: "its script did not run" });
  worker.postMessage({ route: "load", files: [...dropped.values()] });
}

function next() {
  if (running || !waiting.length) return;
  if (!worker) startWorker();
  if (!isReady) return waiting.forEach((job) => job.onProgress?.(LOADING));
  running = { job: waiting.shift(), ticket: URL.createObjectURL(new Blob([" "])) };
  running.job.onProgress?.({});
  worker.postMessage({ ...running.job.request, ticket: running.ticket });
}

/** Ends the running job. One that has only made way for another, and has no answer, waits again. */
function finish(answer) {
  const { job, ticket, deadline } = running;
  running = null;
  clearTimeout(deadline);
  URL.revokeObjectURL(ticket);
  if (answer || job.signal?.aborted) job.resolve(answer);
  else waiting.push(job);
  next();
}

function interrupt() {
  URL.revokeObjectURL(running.ticket);
  running.deadline ??= setTimeout(() => {
    startWorker();
    finish(null);
  }, GRACE);
}

const ON_MESSAGE = {
  ready() {
    isReady = true;
    next();
  },
  progress({ share }) {
    if (!running.job.signal?.aborted) running.job.onProgress?.({ done: share });
  },
  answer({ json }) {
    finish(JSON.parse(json));
    dispatchEvent(new Event("patternlang-answered"));
  },
  broken({ reason }) {
    worker.terminate();
    worker = null;
    if (running) return finish(failure(`Python has stopped in the browser (${reason})`, "the next edit starts it again; the command `patternlang` has more room"));
    const hint = "it needs a browser from 2024 or later, and a connection the first time; Ctrl+Enter tries again";
    for (const job of waiting.splice(0)) job.resolve(failure(`Python could not be loaded (${reason})`, hint));
  },
};

const isRun = (job) => job.request.route.startsWith("run/");

/** Queues a request. One that runs no spec is quick, so it goes ahead of those that do. */
function ask(request, { signal, onProgress } = {}) {
  return new Promise((resolve) => {
    const job = { request, signal, onProgress, resolve };
    signal?.addEventListener("abort", () => {
      if (running?.job === job) interrupt();
      if (waiting.includes(job)) waiting.splice(waiting.indexOf(job), 1);
      resolve(null);
    });
    const firstRun = waiting.findIndex(isRun);
    waiting.splice(isRun(job) || firstRun < 0 ? waiting.length : firstRun, 0, job);
    if (running && isRun(running.job) && !isRun(job)) interrupt();
    next();
  });
}

export async function call(route, body = {}, options = {}) {
  if (route !== "start") return ask({ route, body: JSON.stringify(body) }, options);
  // This answer is made with the site, so that the editor need not wait for Python.
  try {
    return await (await fetch("start.json")).json();
  } catch {
    return failure("the playground could not be loaded", "it needs a connection the first time");
  }
}

export async function drop(file) {
  const answer = await ask({ route: "drop", file });
  if (!answer.failed) dropped.set(file.name, file);
  return answer;
}

startWorker();
