"""The quick fix for a mistake whose hint says what to write instead."""

from patternlang.messages.errors import Diagnostic, Suggestion
from patternlang.syntax.tokens import normal_name, tokenize


def replacement(diagnostic: Diagnostic) -> str | None:
    """Return the text that mends a mistake if it is put at the diagnostic's place, or None."""
    suggestions = [hint for hint in diagnostic.hints if isinstance(hint, Suggestion)]
    if not suggestions or not diagnostic.span:
        return None
    suggestion = suggestions[0]
    text = diagnostic.span.text
    # The name must be the misspelt word itself, and not one whose value is that word.
    if normal_name(text) == suggestion.written:
        return suggestion.meant
    if [token.kind for token in tokenize(text)] != ["STRING"]:
        return None
    # Of a path, only the last part is guessed at.
    folder, slash, last_part = text[1:-1].rpartition("/")
    if last_part == suggestion.written:
        return f'"{folder}{slash}{suggestion.meant}"'
    return f'"{suggestion.meant}"'
