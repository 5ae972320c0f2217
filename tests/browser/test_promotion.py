"""The translation to WebAssembly gives each operation the type that Numba gives it.

tests/site/test_kernels.py compares the values.
"""

import ast
import itertools
import operator

import numba
import numpy as np
import pytest
from numba.core.registry import cpu_target

from patternlang.numerics.jit import kernel
from patternlang.numerics.wasm import arithmetic, promotion, values
from patternlang.numerics.wasm.routines import Routine
from patternlang.numerics.wasm.statements import translated

INTEGERS = [np.dtype(f"{letter}{size}") for letter in "iu" for size in (1, 2, 4, 8)]
NUMBERS = [np.dtype(bool), *INTEGERS, np.dtype("f4"), np.dtype("f8")]


def numbas(function, *dtypes):
    context = cpu_target.typing_context
    context.refresh()
    arguments = tuple(map(numba.from_dtype, dtypes))
    return context.resolve_function_type(context.resolve_value_type(function), arguments, {})


def as_ours(numba_type):
    return values.type_of_dtype(np.dtype(str(numba_type)))


@pytest.mark.parametrize(
    ("node", "function", "dtypes"),
    [
        (ast.Add, operator.add, NUMBERS),
        (ast.Div, operator.truediv, NUMBERS),
        (ast.FloorDiv, operator.floordiv, INTEGERS),
        (ast.BitAnd, operator.and_, NUMBERS[:-2]),
        (ast.RShift, operator.rshift, INTEGERS),
    ],
)
def test_an_operators_result(node, function, dtypes):
    for pair in itertools.product(dtypes, repeat=2):
        routine = Routine([values.type_of_dtype(dtype) for dtype in pair])
        result = arithmetic.binary(routine, node(), *routine.parameters)
        assert result.type == as_ours(numbas(function, *pair).return_type), pair


def test_comparisons_and_variables_that_meet():
    for pair in itertools.product(NUMBERS, repeat=2):
        ours = [values.type_of_dtype(dtype) for dtype in pair]
        compared_as = numbas(operator.lt, *pair).args[0]
        assert promotion.of_operands("comparison", *ours) == as_ours(compared_as), pair
        unified = cpu_target.typing_context.unify_types(*map(numba.from_dtype, pair))
        assert promotion.common(*ours) == as_ours(unified), pair


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_numbers_in_a_range(count):
    for bounds in itertools.product(INTEGERS, repeat=count):
        ours = promotion.of_range(*map(values.type_of_dtype, bounds))
        assert ours == as_ours(numbas(range, *bounds).args[0]), bounds


@kernel
def with_a_list(n):
    return [n][0]


@kernel
def with_a_cube(n):
    return n**3


@kernel
def with_whole_arrays(n):
    return (np.zeros(n) + 1)[0]


@kernel
def with_a_value_from_the_last_round(n):
    for k in range(n):
        if k:
            n += last  # noqa: F821
        last = k  # noqa: F841
    return n


@pytest.mark.parametrize(
    "function", [with_a_list, with_a_cube, with_whole_arrays, with_a_value_from_the_last_round]
)
def test_what_is_not_known_is_refused_by_the_kernels_name(function):
    with pytest.raises(values.Untranslatable, match=function.py_func.__name__):
        translated(function.py_func, (values.INT64,))
