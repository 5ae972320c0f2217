// Two sheets of pictures to choose from: the examples, and variations of the present spec.

import { call, inWords } from "./api.js";
import { choice, el, sheet } from "./dom.js";
import * as drafts from "./drafts.js";

const FAMILIES = {
  showcase: "Showcase",
  classics: "Classics: grammars and growth",
  biology: "Biology: trees in space, neurons and veins",
  cohen: "Cohen: growth and branching",
  miyashita: "Miyashita: fractal stimuli",
  sprott: "Sprott: the voter model",
  bozkov: "Božkov: probabilistic images",
  huang: "Huang: codes and noisy channels",
  kolers: "Kolers: the spiral illusion",
  tools: "Tools",
};
const PAGE = 12;

function earlierWork(home, present, { reopen, resume }) {
  const listed = drafts.all().filter(({ id }) => id !== present.id).map((draft) => {
    const onclick = () => {
      if (!confirm(`Discard these edits to ${draft.name}?`)) return;
      drafts.discard(draft);
      entry.remove();
    };
    const time = new Date(draft.time).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
    const entry = el("span", {},
      choice({ title: draft.text.slice(0, 400) }, () => resume(draft), draft.name, el("small", {}, ` edited ${time}`)),
      el("button", { className: "quiet", ariaLabel: `Discard these edits to ${draft.name}`, onclick }, "×"));
    return entry;
  });
  return [el("h3", {}, "Yours"), el("div", { className: "drafts" }, choice({}, () => reopen(home), home.name), listed)];
}

/** Shows the dialog that lists the user's drafts and the shipped examples. */
export function gallery(examples, home, present, actions) {
  const card = (name) => choice({ className: "card" }, () => actions.openExample(name),
    el("img", { src: `pictures/${name}.webp`, alt: "", loading: "lazy" }),
    el("b", {}, name.split("/")[1]),
    el("small", {}, examples[name]));
  const names = Object.keys(examples);
  const families = new Set([...Object.keys(FAMILIES), ...names.map((name) => name.split("/")[0])]);
  sheet("Examples", [
    ...earlierWork(home, present, actions),
    ...[...families].flatMap((family) => [
      el("h3", {}, FAMILIES[family] ?? family),
      el("div", { className: "cards" }, names.filter((name) => name.startsWith(`${family}/`)).map(card)),
    ]),
  ]);
}

/** Shows thumbnails of a spec under successive seeds or items; a click calls `onChoose`. */
export function variations(doc, seed, onChoose) {
  const cards = el("div", { className: "cards squares" });
  const remark = el("p", { className: "faint", hidden: true }, "These are all the same: this spec leaves nothing to chance.");
  const by = el("select", { ariaLabel: "What varies" },
    el("option", { value: "seed" }, "By seed"), el("option", { value: "item" }, "By item"));
  let page = 0;
  let showing = new AbortController();

  async function fill() {
    showing.abort();
    showing = new AbortController();
    const { signal } = showing;
    const typed = by.value === "seed" ? seed : doc.item;
    const present = /^\s*\d+\s*$/.test(typed) ? BigInt(typed) : 0n;
    const first = present + BigInt(page * PAGE);
    const waiting = Array.from({ length: PAGE }, (_, n) => {
      const change = { [by.value]: String(first + BigInt(n)) };
      const card = choice({ className: "card" }, () => onChoose(change), el("img", { alt: "" }), `${by.value} ${change[by.value]}`);
      return { change, card };
    });
    cards.replaceChildren(...waiting.map(({ card }) => card));
    const digests = new Set();
    const work = async () => {
      while (waiting.length && !signal.aborted) {
        const { change, card } = waiting.shift();
        const answer = await call("run/thumbnail", { ...doc, ...change }, { signal });
        if (answer?.failed) card.append(el("small", {}, inWords(answer)));
        else if (answer) card.firstChild.src = answer.picture;
        // A card with no picture counts as unlike all the others.
        digests.add(answer?.digest ?? card);
      }
    };
    await Promise.all([work(), work()]);
    remark.hidden = digests.size > 1;
  }

  function turnTo(number) {
    page = Math.max(number, 0);
    fill();
  }

  const back = el("button", { onclick: () => turnTo(page - 1) }, "Back");
  const more = el("button", { onclick: () => turnTo(page + 1) }, "More");
  by.onchange = () => turnTo(0);
  const closed = sheet("Variations", [remark, cards], { tools: [by, back, more] });
  closed.onabort = () => showing.abort();
  fill();
}
