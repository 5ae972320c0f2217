// Sends requests to `patternlang playground`.

import { failure } from "./failures.js";

/** Cancelling closes the connection, which ends the run on the server. */
async function post(route, sent) {
  try {
    const response = await fetch(`/api/${route}`, { method: "POST", ...sent });
    if (response.ok) return await response.json();
    if (response.status === 403) {
      return failure("the playground has been started again", "open the address that it printed; your text is kept");
    }
    return failure(`the playground could not do that (status ${response.status})`);
  } catch {
    if (sent.signal?.aborted) return null;
    return failure("the playground is not running", `your text is kept: start it again with \`patternlang playground --port ${location.port}\``);
  }
}

export const call = (route, body = {}, { signal } = {}) =>
  post(route, { body: JSON.stringify(body), headers: { "Content-Type": "application/json" }, signal });

export const drop = (file) => post(`drop?name=${encodeURIComponent(file.name)}`, { body: file });
