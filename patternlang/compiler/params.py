"""`param`: a value that the caller may set, checked against its default's type and its range."""

from functools import partial

from patternlang.compiler import param_settings
from patternlang.compiler.context import Context
from patternlang.compiler.expressions import choices, expression
from patternlang.formats.disk.files import GivenPath
from patternlang.messages.errors import Fault, did_you_mean
from patternlang.runtime import operators
from patternlang.runtime.call_frame import Action, CallFrame
from patternlang.runtime.state import Choice, Run
from patternlang.runtime.values import Value, as_data, as_text, describe
from patternlang.syntax import nodes


def param(context: Context, node: nodes.Param) -> Action:
    """Compile a `param`, which binds its name to the caller's setting or else to its default."""
    name = node.name.name
    default = context.single_valued(expression(context, node.value))
    allowed = None
    if node.allowed:
        allowed = context.single_valued(choices(context, node.allowed))
        # If both are constants, this reports a default that is not allowed before the spec runs.
        context.apply(node.value.span, partial(_check_allowed, name), [default, allowed])
    variable = context.names.defined_at(node.name)
    is_settable = not context.in_used_spec
    if is_settable and isinstance(default.constant, bool | int | float | str):
        context.defaults[name] = default.constant

    def run_param(frame: CallFrame) -> None:
        run = frame.run
        value = default.run(frame)
        among = allowed.run(frame) if allowed else None
        try:
            if is_settable:
                run.choices[name] = _choice(value, among)
                if name in run.settings:
                    value = _setting(run, name, value, among)
            if among is not None:
                _check_allowed(name, value, among)
            if is_settable:
                run.params[name] = as_data(value)
        except Fault as fault:
            raise fault.at(node.span) from None
        frame.bind(variable, value)

    return run_param


def _choice(default: Value, among: Value | None) -> Choice:
    if among is None or type(among) is tuple:
        return Choice(as_data(default), among)
    return Choice(as_data(default), as_data(among))


def _setting(run: Run, name: str, default: Value, among: Value | None) -> Value:
    """Return the value that the caller has set a parameter to."""
    value = param_settings.as_value(name, run.settings[name], default, run.files)
    run.user_texts.update(_user_texts(value))
    return param_settings.fitted(name, value, default, among)


def _user_texts(value: Value) -> list[str]:
    if type(value) is list:
        return [text for item in value for text in _user_texts(item)]
    if isinstance(value, GivenPath):
        return [value]
    return []


def _check_allowed(name: str, value: Value, among: Value) -> None:
    """Raise a fault unless the value is in the range or the list that follows `in`."""
    if operators.compare("in", value, among):
        return
    if type(among) is tuple:
        low, high = map(as_text, among)
        raise Fault(f"`{name}` must be from {low} to {high}, not {describe(value)}")
    hints: tuple[str, ...] = ()
    if isinstance(value, str) and type(among) is list:
        hints = did_you_mean(value, [option for option in among if isinstance(option, str)])
    raise Fault(f"`{name}` must be one of {describe(among)}, not {describe(value)}", *hints)
