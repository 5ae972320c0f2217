// A slider, a menu, a switch or a field for each `param`.

import { $, el, prose } from "./dom.js";

const STEPS = 1000;

/**
 * Maps a slider's positions, from 0 to `most`, to values (`value`) and back (`at`).
 * A range of two decades or more is logarithmic.
 */
function scale({ low, high, whole }) {
  const clamped = (value) => Math.min(Math.max(value, low), high);
  if (whole && high - low <= STEPS) {
    return { most: high - low, value: (at) => low + at, at: (value) => value - low };
  }
  if (low > 0 && high / low >= 100) {
    const rounded = (value) => {
      const threeFigures = Number(value.toPrecision(3));
      return whole ? Math.round(threeFigures) : threeFigures;
    };
    const most = 200;
    return {
      most,
      value: (at) => (at === most ? high : clamped(rounded(low * (high / low) ** (at / most)))),
      at: (value) => (most * Math.log(value / low)) / Math.log(high / low),
    };
  }
  // The power of ten that gives from 100 to 1,000 positions.
  const step = 10 ** Math.floor(Math.log10((high - low) / 100 || 1));
  const first = Math.floor(low / step);
  const last = Math.ceil(high / step);
  return {
    most: last - first,
    value: (at) => clamped(Number(((first + at) * step).toPrecision(12))),
    at: (value) => value / step - first,
  };
}

// A builder for each kind of control. It returns the input elements, of which the first takes the
// label, and a function that shows a value in them.
const KINDS = {
  slider(control, set) {
    const { most, value, at } = scale(control);
    const field = el("input", { type: "number", min: control.low, max: control.high, step: control.whole ? 1 : "any" });
    const slider = el("input", { type: "range", min: 0, max: most, ariaLabel: `${control.name} slider` });
    slider.oninput = () => {
      const text = String(value(Number(slider.value)));
      field.value = slider.ariaValueText = text;
      set(text);
    };
    field.onchange = () => {
      if (field.value) set(field.value);
      else show(slider.ariaValueText); // An emptied field gets its last value back.
    };
    const show = (text) => {
      field.value = slider.ariaValueText = text;
      if (value(Number(slider.value)) !== Number(text)) slider.value = at(Number(text));
    };
    return [[field, slider], show];
  },
  menu({ options }, set) {
    const menu = el("select", { onchange: () => set(menu.value) }, options.map((value) => el("option", { value }, value)));
    return [[menu], (text) => (menu.value = text)];
  },
  switch(control, set) {
    const box = el("input", { type: "checkbox", onchange: () => set(String(box.checked)) });
    return [[box], (text) => (box.checked = text === "true")];
  },
  text(control, set) {
    const field = el("input", { type: "text", spellcheck: false, onchange: () => set(field.value) });
    return [[field], (text) => (field.value = text)];
  },
};

/** The panel of controls. It calls `onSet(control, text)` when the user changes one. */
export class Controls {
  #layout = null;
  #rows = [];

  constructor(onSet) {
    this.onSet = onSet;
  }

  /** Shows the values. Rows are rebuilt only if the parameters change, to keep a drag or focus. */
  show(controls, settings) {
    const layout = JSON.stringify(controls.map(({ value, ...rest }) => rest));
    if (layout !== this.#layout) {
      this.#layout = layout;
      this.#rows = controls.map((control, n) => this.#row(control, `control-${n}`));
      const none = el("small", {}, prose("A line such as `param n = 5 in 3..12` makes a slider."));
      $("controls").replaceChildren(...(controls.length ? this.#rows.map(({ row }) => row) : [none]));
    }
    controls.forEach(({ name, value }, n) => {
      const { row, show } = this.#rows[n];
      row.classList.toggle("set", Object.hasOwn(settings, name));
      if (!row.dataset.typing) show(value);
    });
  }

  #row(control, id) {
    const [inputs, show] = KINDS[control.kind](control, (text) => this.onSet(control, text));
    inputs[0].id = id;
    const row = el("div", { className: "control" },
      el("label", { htmlFor: id }, control.name), inputs, control.hint && el("small", {}, control.hint));
    inputs[0].addEventListener("input", () => (row.dataset.typing = "yes"));
    for (const event of ["change", "blur"]) inputs[0].addEventListener(event, () => delete row.dataset.typing);
    return { row, show };
  }
}
