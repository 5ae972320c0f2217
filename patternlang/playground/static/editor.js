// The text of the spec, its problems and the help beneath it.

import { call } from "./api.js";
import { $, el, prose } from "./dom.js";

/** The Ace editor, with completion, marks for problems, and help on the word at the cursor. */
export class Editor {
  #marks = [];
  #entry = null;
  #offered = [];

  /** `context` gives the specs that this one uses, and what says which files it may read. */
  constructor(language, onChange, onExample, context) {
    Object.assign(this, { language, onChange, onExample, context });
    this.ace = ace.edit("editor", {
      theme: { cssClass: "ace-pattern" },
      showPrintMargin: false,
      showFoldWidgets: false,
      enableKeyboardAccessibility: true,
      textInputAriaLabel: "The spec",
      enableLiveAutocompletion: true,
      liveAutocompletionThreshold: 2,
      enableBasicAutocompletion: true,
    });
    this.ace.completers = [{ getCompletions: async (editor, session, place, prefix, done) => done(null, await this.#ask()) }];
    // The list goes as soon as there is nothing left to complete, so that Enter starts a new line.
    this.ace.commands.on("afterExec", ({ command }) => {
      if (command.name !== "insertstring" || !this.ace.completer?.popup?.isOpen) return;
      const begun = this.#begun();
      const left = this.#completions();
      if (!begun || !left.length || left.some(({ value }) => value === begun)) this.ace.completer.detach();
    });
    this.ace.commands.removeCommands(["gotoline", "showSettingsMenu", "openCommandPalette"]);
    this.ace.renderer.setScrollMargin(10, 10);
    this.ace.on("change", () => this.onChange(this.ace.getValue()));
    this.ace.on("changeSelection", () =>
      this.#explain(language.entryAt(this.ace.session, this.ace.getCursorPosition())));
    $("names").append(...[...new Set(language.entries.map(({ name }) => name))].map((value) => el("option", { value })));
    $("lookup").oninput = ({ target }) => this.#explain(language.entries.find(({ name }) => name === target.value.trim()));
  }

  /** Returns the part of a name that stands before the cursor. */
  #begun() {
    const { row, column } = this.ace.getCursorPosition();
    return this.ace.session.getLine(row).slice(0, column).match(/[\p{L}\d_]*$/u)[0];
  }

  #before() {
    const { doc } = this.ace.session;
    return doc.getValue().slice(0, doc.positionToIndex(this.ace.getCursorPosition()));
  }

  /** Asks what fits. The answer is dropped if the cursor has left the word meanwhile. */
  async #ask() {
    const stem = () => this.#before().slice(0, this.#before().length - this.#begun().length);
    const asked = stem();
    const before = this.#before();
    const after = this.ace.getValue().slice(before.length);
    const { completions = [] } = await call("complete", { ...this.context(), before, after });
    const forAce = ({ text, role, doc }, rank) => ({ value: text, meta: role, docText: doc.replaceAll("`", ""), score: -rank });
    this.#offered = stem() === asked ? completions.map(forAce) : [];
    const left = this.#completions();
    return left.some(({ value }) => value === this.#begun()) ? [] : left;
  }

  #completions() {
    const begun = this.#begun().toLowerCase();
    // Ace's own insertion lags behind fast typing, and would leave a letter in front.
    const insertMatch = (editor, { value }) => {
      const range = editor.getSelectionRange();
      range.start.column -= this.#begun().length;
      editor.session.replace(range, value);
    };
    return this.#offered
      .filter(({ value }) => !/^\d/.test(begun) && value.toLowerCase().includes(begun))
      .map((match) => ({ ...match, completer: { insertMatch } }));
  }

  /** Opens another spec, with a new undo history. */
  open(text) {
    const session = ace.createEditSession(text, this.language.mode());
    session.setOptions({ tabSize: 2, wrap: true, newLineMode: "unix", useWorker: false });
    this.ace.setSession(session);
    this.#marks = [];
    this.report([], []);
  }

  /** Replaces the whole text, as one edit that can be undone. */
  replace(text) {
    const place = this.ace.getCursorPosition();
    this.ace.session.markUndoGroup();
    this.ace.session.doc.setValue(text);
    this.ace.selection.moveToPosition(place);
  }

  report(problems, claims) {
    const { Range } = ace.require("ace/range");
    const { session } = this.ace;
    const failed = claims.filter(({ holds }) => !holds)
      .map(({ claim, place }) => ({ level: "warning", message: `not so: ${claim}`, place }));
    const placed = [...problems, ...failed].filter(({ place }) => place);
    this.#marks.forEach((mark) => session.removeMarker(mark));
    this.#marks = placed.map(({ level, place: [row, column, endRow, endColumn] }) => {
      const empty = column >= session.getLine(row).length || (row === endRow && column === endColumn);
      const range = empty ? new Range(row, Math.max(column - 1, 0), row, column + 1) : new Range(row, column, endRow, endColumn);
      return session.addMarker(range, `mark ${level}`, "text");
    });
    session.setAnnotations(placed.map(({ level, message, place: [row, column] }) => (
      { row, column, text: message, type: level === "note" ? "info" : level })));
    $("problems").replaceChildren(...problems.map((problem) => this.#listed(problem)));
  }

  #listed({ level, message, hints, place }) {
    const onclick = () => {
      if (place) this.ace.gotoLine(place[0] + 1, place[1]);
      this.ace.focus();
    };
    let heading = level === "error" ? "Error" : "Note";
    if (place) heading = `Line ${place[0] + 1}`;
    return el("li", { className: level }, el("button", { onclick },
      el("b", {}, heading),
      prose(message),
      hints.map((hint) => el("small", {}, prose(hint)))));
  }

  #explain(entry) {
    if (!entry || entry === this.#entry) return;
    this.#entry = entry;
    const explained = entry.arguments.filter(({ doc }) => doc).flatMap(({ name, doc, type }) => [
      el("dt", {}, name), el("dd", {}, prose(doc), el("small", {}, ` (${type})`))]);
    const trying = el("button", { className: "quiet", onclick: () => this.onExample(entry) }, "Try this example");
    $("entry").replaceChildren(
      el("h2", {}, entry.name, el("small", {}, entry.about)),
      ...entry.doc.split("\n\n").map((paragraph) => el("p", {}, prose(paragraph))),
      el("pre", {}, entry.signature !== entry.name && entry.signature),
      el("dl", {}, explained),
      ...(entry.example ? [trying, el("pre", {}, entry.example)] : []));
    $("help").scrollTop = 0;
  }
}
