"""A pattern's elements, behind one interface, so that a verb is written once for all kinds.

The interface has two parts:

- `Elements` (in `runtime.elements`) are some elements in hand, for which an expression is computed
  at once. They have a number, ids and positions, compute an argument, and are picked by `when`.
  `DataElements` (in `data`) are those that hold a value, and watch for reads of missing ones.
- An `ElementCollection` (in `collection`) is all the elements of one pattern. It hands them out as
  `Elements`, a batch at a time, and flags those in a region.

A verb starts from `elements_of` or `elements_so_far`, in `picking`, and need not ask for the kind.

Each kind has a module with its two classes, and a row in `picking`: `points` for trees, `shapes`
for drawings, `cells` for grids and `places` for scatters. `edges`, `frequencies` and `probes` hold
elements that only certain rules ask for, and which have no collection.
"""
