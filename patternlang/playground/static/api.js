// Talks to the server. Every failure is returned in the same form as a spec's own problems.

const failure = (message, ...hints) => ({ failed: true, problems: [{ level: "error", message, hints }] });

/**
 * Posts `body` to the API and returns the answer, or null if `signal` cancels the request.
 * Cancelling closes the connection, which ends the run on the server.
 */
export async function call(path, body = {}, signal = undefined) {
  const sent = body instanceof Blob
    ? { body }
    : { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  try {
    const response = await fetch(`/api/${path}`, { method: "POST", signal, ...sent });
    if (response.ok) return await response.json();
    if (response.status === 403) {
      return failure("the playground has been started again", "open the address that it printed; your text is kept");
    }
    return failure(`the playground could not do that (status ${response.status})`);
  } catch {
    if (signal?.aborted) return null;
    return failure("the playground is not running", `your text is kept: start it again with \`patternlang playground --port ${location.port}\``);
  }
}

/** Joins the messages and hints of an answer's problems into one line. */
export const inWords = ({ problems }) => problems.flatMap((p) => [p.message, ...p.hints]).join("; ");

const PATIENCE = 250;

/**
 * Asks the server to draw the newest state. A run in progress is cancelled only once it is
 * PATIENCE ms old, so that a dragged slider still shows pictures.
 */
export class Drawer {
  #running = null;
  #wanted = false;

  constructor(state, onStart, onAnswer) {
    Object.assign(this, { state, onStart, onAnswer });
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
    const answer = await call("run/draw", sent, control.signal);
    this.#running = null;
    const newest = !this.#wanted;
    if (!newest) this.#next();
    this.onAnswer(answer, sent, newest);
  }
}
