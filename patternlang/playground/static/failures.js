/** Returns an answer that says what went wrong, in the same form as a spec's own problems. */
export const failure = (message, ...hints) => ({ failed: true, problems: [{ level: "error", message, hints }] });
