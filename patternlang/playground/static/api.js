// Asks patternlang for what the page needs: from a server, or on the site from a worker.

/** Whether this is the static site, on which patternlang runs in the browser itself. */
export const ON_THE_SITE = document.documentElement.dataset.runs === "browser";

/**
 * `call(route, body, { signal, onProgress })` returns the answer to a request, or null if `signal`
 * cancels it. `drop(file)` hands over a file. A failure has the form of a spec's own problems.
 */
export const { call, drop } = await import(ON_THE_SITE ? "./to-worker.js" : "./to-server.js");

/** Joins the messages and hints of an answer's problems into one line. */
export const inWords = ({ problems }) => problems.flatMap((p) => [p.message, ...p.hints]).join("; ");

const PATIENCE = 250;

/**
 * Has the newest state drawn. A run in progress is cancelled only once it is
 * PATIENCE ms old, so that a dragged slider still shows pictures.
 */
export class Drawer {
  #running = null;
  #wanted = false;

  constructor(state, { onStart, onProgress, onAnswer }) {
    Object.assign(this, { state, onStart, onProgress, onAnswer });
  }

  request() {
    this.#wanted = true;
    const running = this.#running;
    if (running) setTimeout(() => running.control.abort(), running.started + PATIENCE - performance.now());
    else this.#next();
  }

  stop() {
    this.#wanted = false;
    this.#running?.control.abort();
  }

  async #next() {
    const control = new AbortController();
    const sent = structuredClone(this.state());
    this.#wanted = false;
    this.#running = { control, started: performance.now() };
    this.onStart();
    const answer = await call("run/draw", sent, { signal: control.signal, onProgress: this.onProgress });
    this.#running = null;
    const newest = !this.#wanted;
    if (!newest) this.#next();
    this.onAnswer(answer, sent, newest);
  }
}
