"""Gives every name in a spec its definition, in one pass that computes nothing.

It works on a spec with mistakes too, so an editor can use what it finds.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from patternlang.compiler import unknown_names
from patternlang.compiler.symbols import Binding, Scope, Symbol
from patternlang.formats.disk.files import Files
from patternlang.library import RULES, VALUES
from patternlang.library.declare import PEN_WORDS, Builtin, Role
from patternlang.messages.errors import Diagnostic, Fault, Level, Source, Span, SpecError
from patternlang.syntax import nodes
from patternlang.syntax.parser import parse_leniently
from patternlang.syntax.tokens import KEYWORDS, possible_names

_ONLY_AT_THE_TOP = {
    nodes.Version: "patternlang",
    nodes.Seed: "seed",
    nodes.Param: "param",
    nodes.Use: "use",
}
_KEPT_BY_USE = (
    nodes.Let,
    nodes.FunctionDefinition,
    nodes.PatternDefinition,
    nodes.GrammarDefinition,
    nodes.Param,
    nodes.Use,
)


@dataclass
class Resolution:
    """What the resolver has found.

    Attributes:
        targets: for the place of each name, where it is defined or used, what it stands for
        used: for the place of each `use` that first brings in a spec, that spec's definitions
        sources: for the place of each `use` whose spec could be read, that spec
        reassigned: the `let`s that `name = value` changes somewhere
        errors: names with no definition, misplaced statements, and faults in used specs
        warnings: names that are legal but probably not what was meant
        visible: the symbols that the rule at the place `asked` can see, innermost first
    """

    targets: dict[Span, Symbol | Builtin] = field(default_factory=dict)
    used: dict[Span, list[nodes.Statement]] = field(default_factory=dict)
    sources: dict[Span, Source] = field(default_factory=dict)
    reassigned: set[Symbol] = field(default_factory=set)
    errors: list[Diagnostic] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    visible: list[Symbol] = field(default_factory=list)

    def defined_at(self, name: nodes.Name) -> Symbol:
        """Return the symbol that a `let`, a `for` or the like defines with this name."""
        symbol = self.targets[name.span]
        assert isinstance(symbol, Symbol)
        return symbol


def resolve(
    statements: list[nodes.Statement], files: Files, asked: Span | None = None
) -> Resolution:
    """Resolve a spec, and every spec that it uses.

    `asked` is the place of a rule's name, at which an editor wants to know what is visible.
    """
    resolver = _Resolver(files, asked)
    resolver.module(statements, using=())
    return resolver.resolution


def resolve_expression(node: nodes.Expression, files: Files) -> Resolution:
    """Resolve an expression that has no spec around it."""
    resolver = _Resolver(files)
    resolver.expression(node, _Place(Scope()))
    return resolver.resolution


class _Place(NamedTuple):
    """Where the resolver is.

    `level` counts the definitions around it. Inside a loop or a condition, `block_ends` says in
    words when its names end. `using` is the chain of specs whose `use` led here.
    """

    scope: Scope
    level: int = 0
    block_ends: str = ""
    using: tuple[Source, ...] = ()

    def inner(self) -> "_Place":
        return self._replace(scope=Scope(self.scope))


class _Resolver:
    """Walks statements and expressions, and fills in `resolution`."""

    def __init__(self, files: Files, asked: Span | None = None) -> None:
        self.resolution = Resolution()
        self._asked = asked
        self._files = files
        self._modules: dict[Source, Scope] = {}
        # An unreadable statement may define any of its words, and a spec that cannot be read any
        # word at all. To call those unknown would only repeat the first mistake.
        self._perhaps_defined: set[str] = set()
        self._lacks_a_module = False

    def _error(self, span: Span, message: str, *hints: str) -> None:
        self.resolution.errors.append(Diagnostic(message, span, hints))

    def _define(
        self,
        name: nodes.Name,
        binding: Binding,
        place: _Place,
        parameters: Sequence[nodes.DefinedParameter] = (),
    ) -> None:
        if name.name in KEYWORDS:
            self._error(name.span, f"`{name.name}` is a word of the language", "use another name")
        elif earlier := place.scope.symbols.get(name.name):
            hints = [f"a name is defined once; this one was, on line {earlier.span.line}"]
            if earlier.binding is binding is Binding.LET:
                hints.append(f"to give it a new value, write `{name.name} = ...` without `let`")
            self._error(name.span, f"`{name.name}` is already defined", *hints)
        symbol = Symbol(name.name, name.span, binding, place.level, parameters)
        place.scope.symbols[name.name] = symbol
        self.resolution.targets[name.span] = symbol

    def _refer(
        self,
        name: nodes.Name,
        target: Symbol | Builtin | None,
        explain: Callable[[nodes.Name, Scope], Diagnostic],
        place: _Place,
    ) -> None:
        """Record what a name stands for. If that is nothing, `explain` makes the error."""
        if target:
            self.resolution.targets[name.span] = target
        elif name.name not in self._perhaps_defined and not self._lacks_a_module:
            self.resolution.errors.append(explain(name, place.scope))

    # Statements

    def module(self, statements: list[nodes.Statement], using: tuple[Source, ...]) -> Scope:
        """Resolve a whole file. Its own names hide those that it brings in with `use`."""
        for statement in statements[1:]:
            if isinstance(statement, nodes.Version):
                self._error(statement.span, "the language version must come first")
        imported = Scope()
        place = _Place(Scope(imported), using=using)
        self._sequence(statements, place)
        return place.scope

    def _sequence(self, statements: list[nodes.Statement], place: _Place) -> None:
        # Patterns are known throughout their block, so that two can call each other.
        for statement in statements:
            if isinstance(statement, nodes.PatternDefinition):
                self._define(statement.name, Binding.PATTERN, place, statement.parameters)
            elif isinstance(statement, nodes.Unreadable):
                self._allow_for(statement)
        for statement in statements:
            self._statement(statement, place)

    def _allow_for(self, unreadable: nodes.Unreadable) -> None:
        """Note the names that an unreadable statement may have been meant to define."""
        heading = unreadable.span.text.partition("{")[0]
        names = possible_names(heading)
        if not names or names[0] in RULES:
            return
        self._perhaps_defined.update(names)
        if names[0] == "use":
            self._lacks_a_module = True

    def _block(self, statements: list[nodes.Statement], place: _Place, ends: str) -> None:
        """Resolve a block in a scope of its own. `ends` is its `_Place.block_ends`."""
        allowed: list[nodes.Statement] = []
        for statement in statements:
            if word := _ONLY_AT_THE_TOP.get(type(statement)):
                self._error(statement.span, f"`{word}` belongs at the top level, outside any block")
            if not isinstance(statement, nodes.Use):
                allowed.append(statement)
        self._sequence(allowed, place.inner()._replace(block_ends=ends))

    def _statement(self, node: nodes.Statement, place: _Place) -> None:
        match node:
            case nodes.Rule(_, name, arguments, when):
                if name.span == self._asked:
                    self.resolution.visible = list(place.scope.visible())
                own = place.scope.find(name.name, lambda symbol: symbol.is_pattern)
                self._refer(name, own or RULES.get(name.name), unknown_names.as_rule, place)
                self._arguments(arguments, place)
                self._expressions([when], place)
            case nodes.Param(_, name, value, allowed):
                self._expressions([value, allowed], place)
                self._define(name, Binding.PARAM, place)
            case nodes.Let(_, name, value):
                self.expression(value, place)
                self._warn_if_hiding(name, place)
                self._define(name, Binding.LET, place)
            case nodes.Assignment(_, name, value):
                self.expression(value, place)
                self._reassign(name, place)
            case nodes.FunctionDefinition(_, name, parameters, value):
                self._define(name, Binding.FUNCTION, place, parameters)
                self.expression(value, self._inside_definition(parameters, place))
            case nodes.PatternDefinition(_, _, parameters, body):
                self._block(body, self._inside_definition(parameters, place), "")
            case nodes.GrammarDefinition(_, name, productions):
                self._grammar(productions, place)
                self._define(name, Binding.GRAMMAR, place)
            case nodes.Repeat(_, value, body) | nodes.Until(_, value, body):
                self.expression(value, place)
                self._block(body, place, "each round")
            case nodes.For(_, name, values, body):
                self.expression(values, place)
                inner = place.inner()
                self._define(name, Binding.LOOP, inner)
                self._block(body, inner, "each round")
            case nodes.If(_, condition, body, otherwise):
                self.expression(condition, place)
                self._block(body, place, "its block")
                self._block(otherwise or [], place, "its block")
            case nodes.Once(_, condition, body):
                self.expression(condition, place)
                self._block(body, place, "its block")
            case nodes.Unreadable(_, body):
                self._block(body, place, "")
            case nodes.Use():
                self._use(node, place)

    def _reassign(self, name: nodes.Name, place: _Place) -> None:
        symbol = place.scope.find(name.name)
        self._refer(name, symbol, unknown_names.as_assigned, place)
        if not symbol:
            return
        mistake = unknown_names.as_unchangeable(name, symbol, place.level)
        if mistake:
            self.resolution.errors.append(mistake)
        else:
            self.resolution.reassigned.add(symbol)

    def _grammar(self, productions: list[nodes.Production], place: _Place) -> None:
        """Resolve productions. A symbol is defined by its first one, and known in all of them.

        One that has no production is defined where it first stands in a context.
        """
        symbols = Scope()
        for production in productions:
            self._define_symbol(production.symbol, production.left, symbols, place)
        for production in productions:
            for neighbor in production.neighbors:
                self._define_symbol(neighbor.name.name, neighbor.name, symbols, place)
        for production in productions:
            parameters = [nodes.DefinedParameter(name, None) for name in production.all_parameters]
            inner = self._inside_definition(parameters, place)
            self._expressions([production.when, production.weight], inner)
            self._items(production.items, symbols, inner)

    def _define_symbol(
        self, name: str, node: nodes.Name | nodes.Literal, symbols: Scope, place: _Place
    ) -> None:
        new = Symbol(name, node.span, Binding.SYMBOL, place.level)
        symbol = symbols.symbols.setdefault(name, new)
        if isinstance(node, nodes.Name):
            self.resolution.targets[node.span] = symbol

    def _items(self, items: list[nodes.Expression], symbols: Scope, place: _Place) -> None:
        for item in items:
            match item:
                case nodes.Items(_, group):
                    self._items(group, symbols, place)
                case nodes.Name():
                    self._item_name(item, symbols, place)
                case nodes.Call(_, name, arguments):
                    self._item_name(name, symbols, place)
                    self._arguments(arguments, place)

    def _item_name(self, name: nodes.Name, symbols: Scope, place: _Place) -> None:
        target = symbols.find(name.name) or PEN_WORDS.get(name.name)
        # A single letter needs no production, as in a string.
        if target or len(name.name) > 1:
            self._refer(name, target, unknown_names.as_item, place._replace(scope=symbols))

    def _inside_definition(self, parameters: list[nodes.DefinedParameter], place: _Place) -> _Place:
        """Define the parameters. A default can use the parameters before it."""
        inner = place.inner()._replace(level=place.level + 1, block_ends="")
        for name, default in parameters:
            self._expressions([default], inner)
            self._define(name, Binding.ARGUMENT, inner)
        return inner

    def _warn_if_hiding(self, name: nodes.Name, place: _Place) -> None:
        """Warn of a `let` in a block that hides an outer name.

        It looks like an assignment to the outer name, but leaves that as it is.
        """
        if not place.block_ends or name.name in place.scope.symbols:
            return
        outer = place.scope.find(name.name)
        if not outer or outer.is_callable or outer.level != place.level:
            return
        message = f"this `{name.name}` is a new name, which ends with {place.block_ends}"
        hints = (
            f"the `{name.name}` on line {outer.span.line} does not change",
            f"to change that one, write `{name.name} = ...` without `let`",
        )
        self.resolution.warnings.append(Diagnostic(message, name.span, hints, level=Level.WARNING))

    def _use(self, node: nodes.Use, place: _Place) -> None:
        try:
            used = self._module_used_by(node, (*place.using, node.span.source))
        except SpecError as error:
            if isinstance(error, Fault):
                error = error.at(node.path.span)
            self.resolution.errors += error.diagnostics
            self._lacks_a_module = True
            return
        imported = place.scope.parent
        assert imported
        for name, symbol in used.symbols.items():
            earlier = imported.symbols.setdefault(name, symbol)
            if earlier is not symbol:
                message = f"`{name}` is defined both here and in {earlier.span.source.name}"
                self._error(node.path.span, message, "rename one of them")

    def _module_used_by(self, node: nodes.Use, chain: tuple[Source, ...]) -> Scope:
        """Load and resolve the spec that a `use` names, and return its scope.

        Only its definitions are kept, so any spec can serve as a library.
        """
        if not (isinstance(node.path, nodes.Literal) and isinstance(node.path.value, str)):
            raise Fault("the path in a `use` cannot hold `{...}`")
        source = self._files.used(node.path.value, node.span.source)
        self.resolution.sources[node.span] = source
        if source.text in [user.text for user in chain]:
            names = " → ".join(user.name for user in (*chain, source))
            raise Fault("these specs use each other in a circle", names)
        self._files.limits.check("nesting", len(chain))
        if source not in self._modules:
            statements, errors = parse_leniently(source, self._files.limits)
            self.resolution.errors += errors
            if errors:
                self._lacks_a_module = True
            kept: list[nodes.Statement] = [
                statement for statement in statements if isinstance(statement, _KEPT_BY_USE)
            ]
            self.resolution.used[node.span] = kept
            self._modules[source] = self.module(kept, chain)
        return self._modules[source]

    # Expressions

    def _expressions(self, expressions: Iterable[nodes.Expression | None], place: _Place) -> None:
        for node in expressions:
            if node is not None:
                self.expression(node, place)

    def _arguments(self, arguments: list[nodes.Argument], place: _Place) -> None:
        for argument in arguments:
            self.expression(argument.value, place)

    def expression(self, node: nodes.Expression, place: _Place) -> None:
        """Resolve the names in an expression."""
        match node:
            case nodes.Name():
                self._refer(node, _as_value(node.name, place.scope), unknown_names.as_value, place)
            case nodes.Call(_, name, arguments):
                own = place.scope.find(name.name, lambda symbol: symbol.is_callable)
                self._refer(name, own or VALUES.get(name.name), unknown_names.as_function, place)
                self._arguments(arguments, place)
            case nodes.Comprehension(_, item, clauses):
                for name, values, condition in clauses:
                    self.expression(values, place)
                    place = place.inner()
                    self._define(name, Binding.LOOP, place)
                    self._expressions([condition], place)
                self.expression(item, place)
            case nodes.Template(_, parts):
                fields = [part.value for part in parts if isinstance(part, nodes.Field)]
                self._expressions(fields, place)
            case nodes.Items(_, operands):
                self._expressions(operands, place)
            case nodes.Operation() | nodes.Logic() | nodes.Comparison():
                self._expressions(node.operands, place)
            case nodes.Conditional(_, then, condition, otherwise):
                self._expressions([then, condition, otherwise], place)
            case nodes.TableLiteral(_, neighbors, rows):
                cells = list(neighbors)
                for row in rows:
                    cells += row.cases + row.chances
                self._expressions((cell for cell in cells if not nodes.is_wildcard(cell)), place)


def _as_value(name: str, scope: Scope) -> Symbol | Builtin | None:
    """Look up a name written without brackets. Return None if it is unknown or must be called."""
    if symbol := scope.find(name):
        return None if symbol.is_callable else symbol
    builtin = VALUES.get(name)
    if builtin and builtin.role is Role.FUNCTION:
        return None
    return builtin
