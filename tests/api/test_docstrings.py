"""Every public name is documented, with its arguments and an example that runs."""

import doctest
import inspect
import re
import sys

import pytest

import patternlang

PUBLIC = {name: getattr(patternlang, name) for name in patternlang.__all__ if name[0] != "_"}
for owner in [thing for thing in PUBLIC.values() if inspect.isclass(thing)]:
    for base in (base for base in owner.__mro__ if base.__module__.startswith("patternlang")):
        for name, member in inspect.getmembers(base, inspect.isroutine):
            # An override says only what differs, and the method that it overrides has the example.
            if name[0] != "_" and name in vars(base) and not hasattr(base.__base__, name):
                PUBLIC[f"{base.__name__}.{name}"] = member
PUBLIC = {name: thing for name, thing in PUBLIC.items() if callable(thing)}


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("name", PUBLIC)
def test_is_documented(name, folder):
    thing, doc = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    for argument in [] if inspect.isclass(thing) else inspect.signature(thing).parameters:
        assert argument == "self" or re.search(rf"^    {argument}: ", doc, re.M), argument
    names = {**vars(sys.modules[thing.__module__]), "patternlang": patternlang}
    example = doctest.DocTestParser().get_doctest(doc, names, name, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


def test_records_have_plain_keys():
    result = patternlang.run("param n = 1; record a=n")
    assert [type(key) for key in (*result.records[0], *result.params)] == [str, str]
