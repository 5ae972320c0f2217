// What the editor knows of the language: highlighting, and which help fits a place.

const NAME = "[A-Za-z_\\u00c0-\\u1fff\\u3040-\\ud7ff][\\w\\u00c0-\\u1fff\\u3040-\\ud7ff]*";

/** Gives the editor its mode and help entries, from the package's vocabulary. */
export class Language {
  constructor({ keywords, entries }) {
    this.keywords = keywords;
    this.entries = entries;
    const named = (wanted) => new Map(entries.filter(wanted).map((entry) => [entry.name, entry]));
    this.verbs = named(({ role }) => role === "rule" || role === "statement");
    this.values = named(({ role }) => role !== "rule" && role !== "statement");
  }

  mode() {
    const { Mode } = ace.require("ace/mode/text");
    const { TextHighlightRules } = ace.require("ace/mode/text_highlight_rules");
    const kind = (word, first) => {
      if (first && this.verbs.get(word)?.role === "rule") return "rule";
      if (this.keywords.includes(word)) return "keyword";
      return this.values.has(word) ? "builtin" : "identifier";
    };
    const start = [
      { token: "comment", regex: "#.*" },
      { token: "string", regex: /"(?:\\.|\{[^{}]*\}|[^"\\])*"?|'(?:\\.|[^'\\])*'?|[“„][^”“]*[”“]?/ },
      { token: "number", regex: /(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?/ },
      { token: "operator", regex: /\.\./ },
      { token: "argument", regex: `${NAME}=(?!=)` },
      { token: (lead, word) => ["text", kind(word, true)], regex: `(^\\s*|[;{]\\s*)(${NAME})(?![\\w=])` },
      { token: (word) => kind(word, false), regex: NAME },
    ];
    function HighlightRules() {
      this.$rules = { start };
    }
    HighlightRules.prototype = TextHighlightRules.prototype;
    const indentOf = (line) => line.match(/^\s*/)[0];
    return Object.assign(new Mode(), {
      HighlightRules,
      lineCommentStart: "#",
      getNextLineIndent: (state, line, tab) => indentOf(line) + (/[{[(]\s*$/.test(line) ? tab : ""),
      checkOutdent: (state, line, typed) => typed === "}" && /^\s+$/.test(line),
      autoOutdent(state, session, row) {
        const opening = session.findMatchingBracket({ row, column: session.getLine(row).indexOf("}") + 1 });
        const { Range } = ace.require("ace/range");
        const present = new Range(row, 0, row, indentOf(session.getLine(row)).length);
        if (opening) session.replace(present, indentOf(session.getLine(opening.row)));
      },
    });
  }

  /** Finds whether a statement starts here (`first`), or else the enclosing rule or call. */
  #context(session, { row, column }) {
    const above = session.getLines(Math.max(row - 6, 0), row);
    above.push(above.pop().slice(0, column));
    // Without strings and comments, and with lines that end in a comma joined to the next.
    const code = above.join("\n").replace(/"(?:\\.|[^"\\\n])*"|#.*/g, "").replace(/,\s*\n/g, ",");
    let statement = code.split(/[\n;{}]/).pop().trimStart();
    const first = /^\w*$/.test(statement);
    // Calls that are closed already do not enclose the place.
    while (/\([^()]*\)/.test(statement)) statement = statement.replace(/\([^()]*\)/g, " ");
    const call = this.values.get(statement.match(/(\w+)\([^(]*$/)?.[1]);
    return { first, owner: first ? undefined : (call ?? this.verbs.get(statement.match(/^\w+/)?.[0])) };
  }

  /** Returns the help entry for the word at a place, or else for the rule or call around it. */
  entryAt(session, place) {
    const { first, owner } = this.#context(session, place);
    const range = session.getWordRange(place.row, place.column);
    const word = session.getTextRange(range);
    const type = session.getTokenAt(place.row, range.start.column + 1)?.type;
    if (type === "comment") return undefined;
    if (type === "argument" || type === "string") return owner;
    return (first || type === "keyword" ? this.verbs : this.values).get(word) ?? owner;
  }
}
