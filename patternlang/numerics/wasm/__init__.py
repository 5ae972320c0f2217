"""Translates kernels to WebAssembly, for the browser, where there is no Numba.

As with Numba, a kernel is translated when it is first called with arguments of some types. Only
the part of Python that the kernels use is known, and anything else raises `Untranslatable`.

The modules build on one another in this order: `encoding`, `values`, `routines`, `promotion`,
`arithmetic`, `arrays`, `functions`, `scopes`, `expressions`, `statements`, `kernels`.
"""
