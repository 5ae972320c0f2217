# --- the new words are not reserved
let grammar = 2
let weight = 1
pattern rewrite() { polygon 3 }
pattern grammar2(weight) { polygon weight }
rewrite
grammar2 weight=4
expect vertices() == 7 and grammar + weight == 3

# --- a pattern may be called grammar
pattern grammar(n) { polygon n }
let n = 5
grammar n
expect vertices() == 5

# --- start costs no round, and a first symbol does
grammar a { start -> "FF"; F -> "FF" }
grammar b { X -> "FF"; F -> "FF" }
derive a, 1
expect total_length() == 4
clear
derive b, 1
expect total_length() == 2

# --- zoom, flip and pen end with their production, and place and heading carry on
grammar g {
  start -> inner, forward(1), turn(90), forward(1)
  inner -> zoom(2), flip, pen(width=0.5), turn(90), forward(1)
}
derive g
expect values(x) == [0, 2, 3, 3] and values(y) == [0, 0, 0, 1]

# --- lines from one place share a root, and a skip starts another
grammar g { start -> "[+F][-F]fF" }
derive g
expect NT == 5 and tips() == 3 and forks() == 1

# --- a step can carry its length
grammar g { start -> F(3); F(d) when d > 1 -> F(d / 3), f(1), F(d / 3) }
derive g
expect total_length() == 2 and bounds()[3] == 3

# --- productions see the spec's names, and symbols carry colours and points
param size = 2
let twice(n) = 2 * n
grammar g {
  start -> a("red", [1, 2]), a(rgb(0, 0, 255), [3, 4])
  a(paint, at) -> put(circle(at[0], at[1], twice(size)), fill=paint)
}
derive g
expect bounds() == [-3, -2, 7, 8]

# --- the last shape can be worked on like any contour
grammar g { start -> put(rect(0, 0, 1, 1)), put(rect(2, 0, 1, 1)) }
derive g
deflect GA=1
expect vertices() == 12 and bounds()[2] == 4

# --- an unknown symbol
grammar g { twig -> forward(1), twgi }  # error: did you mean `twig`?
derive g, 2

# --- a letter with no production
grammar g { X -> "F[+x]" }  # warning: did you mean `X`?
derive g, 2

# --- a production that is never used
grammar g {
  X -> "F+X"
  X -> "F-X"  # warning: give each a `weight`
}
derive g, 2

# --- a wrong number of values
grammar g {
  start -> a(1, 2)  # error: `a` takes 1 value, not 2
  a(n) -> turn()  # error: `turn` needs `angle`
}

# --- nothing gives the first symbol its values
grammar g { a(n) -> forward(n) }  # error: start -> name(0)

# --- unbalanced brackets
grammar g {
  X -> "F[+X"  # error: never closed
  F -> "F]"  # error: closes no
}

# --- letters without quotes
grammar g { F -> F+F }  # error: letters go in quotes

# --- no arrow
grammar g { F = "FF" }  # error: a production is written

# --- values inside a string
grammar g { F -> "F(2)" }  # error: outside the quotes

# --- a symbol has no place yet
grammar g { a when y < 3 -> F, a }  # error: not where the pen will be

# --- values that do not go together
grammar g { start -> a("left"), a([1, 2]); a(way) -> F }  # error: do not go together
derive g

# --- a fault in a production has its place
grammar g {
  start -> a(2)
  a(n) -> forward(1 / n), a(n - 1)  # error: division by zero
}
derive g

# --- a zoom without end
grammar g { a -> forward(1), zoom(9), a }
derive g, 400  # error: keep enlarging

# --- nothing is drawn
grammar g { A -> "A+B"; B -> "A" }
derive g, 3  # note: forward="AB"

# --- sides of unequal size
grammar g {
  "10" -> "111"  # error: the left side is 2×1 cells, but the right is 3×1
  "1/00" -> "11/11"  # error: differ in length
  "1x" -> "11"  # error: does not stand for a cell
  F -> "FF"  # error: mixes symbols and cells
}

# --- the wrong rule for a grammar
grammar g { "1" -> "0" }
derive g  # error: `rewrite` applies it

# --- a production for grids can be switched off, and can raise the levels
param on = false
grammar g { "0" when on -> "1"; "0" -> "7" }
blank 3
rewrite g
expect share(cell == 7) == 1

# --- no match
grammar g { "1" -> "0" }
blank 3
rewrite g  # note: no production has a match

# --- bands
blank size=[3, 1], value=0.5
become [cell, x]
become [cell[1], neighbor_mean(box(3, 1))[1] + neighbor(left)[0]] when x > 0
expect values(cell[0]) == [0.5, 1, 2] and values(cell[1]) == [0, 1.5, 1]
band 1
expect values(cell) == [0, 1.5, 1]

# --- a band that is not there
blank 2
become cell[1]  # error: no band 1

# --- which band
blank 2
become [1, 2]
become neighbor_mean()  # error: neighbor_mean()[0]

# --- some cells cannot gain bands
blank 2
become [1, 2] when x == 0  # error: with no `when`

# --- the channels of a colour are bands
blank 2
become rgb(9, 8, 7)
expect max(values(cell[2])) == 7

# --- the neighbours in another grid
grid [[1, 1, 0], [1, 0, 0], [1, 1, 1]]
let other = this
let own = [values(count(1)), values(majority()), values(neighbor(up)), values(neighbor_mean())]
blank 3
expect own == [values(count(1, of=other)), values(majority(of=other)),
  values(neighbor(up, of=other)), values(neighbor_mean(of=other))]

# --- a mirror adds the image
draw rect(1, 2, 1, 1)
mirror "x"
expect bounds() == [-2, 2, 2, 3] and vertices() == 8
mirror "y"
expect bounds() == [-2, -3, 2, 3] and vertices() == 16

# --- a stretched tree has its true lengths and headings
sprout angle=0
fan 1
fan 2, spread=180
scale [-3, 2]
expect total_length() == 10 and sort(values(heading)) == [-90, 90, 180, 180, 180]

# --- a reflected polygon still deflects outwards
polygon 4, phase=45
scale [-1, 1]
deflect GA=1
expect bounds()[2] > 1.7

# --- placing by the middle
pattern slab() { draw rect(10, 10, 4, 2) }
overlay slab(), at=[1, 1], scale=[-2, 1], angle=90, anchor="center"
expect bounds() == [0, -3, 2, 5]

# --- words stay readable
text "a", at=[1, 0]
mirror "x"  # note: not stretched or reflected

# --- a grid can be stretched
pattern tile() { noise size=4 }
overlay tile(), scale=[2, 1]
expect bounds() == [0, -4, 8, 0]
# --- a setting of the pen that ends before anything is drawn
grammar g {
  start -> "FRFZF", [flip], "F"  # warning: `flip` has no effect
  R -> pen(color="red")  # warning: `pen` has no effect
  Z -> zoom(0.5)  # warning: `zoom` has no effect
}
derive g, 1
# --- a put that the last round never reaches
grammar g {
  start -> stem
  stem -> "F", flower
  flower -> put(circle(0, 0, 1))  # warning: one more round
}
derive g, 1
# --- the stages of a growth need not all have flowers
grammar g {
  start -> stem
  stem -> "F", flower
  flower -> put(circle(0, 0, 1))
}
for n in 1..2 { derive g, n }
expect NT == 4
# --- a polygon's braces
grammar a { L -> "F{f+f" }  # error: this `{` is never closed
grammar b { L -> "f}" }  # error: this `}` closes no `{`
grammar c { L -> "{[f}]}" }  # error: this `}` closes no `{`
grammar d { L -> ["{f"], "f" }  # error: this `{` is never closed
# --- a polygon without quotes
grammar g { L -> {F} }  # error: braces go in quotes
# --- a book's ways to write a production
grammar a { * < A > B -> "A" }  # error: leave it out
grammar b { B < A > * -> "A" }  # error: leave it out
grammar c { A(n) : n > 0 -> "A" }  # error: follows `when`
grammar d { 0 -> "1[0]0" }  # error: written in quotes
grammar e { F -> "F"; + -> "-" }  # error: written in quotes
grammar f { A, B -> "BA" }  # error: replaces one symbol
# --- a sign with a value
grammar a { A -> F, +(30), F }  # error: write `turn(30)`
grammar b { A -> F, "+"(30), F }  # error: write `turn(30)`
# --- a polygon with dots
grammar g { A -> "{.F.+F.}" }  # error: needs no dots
# --- a longer name in a string
grammar g { start -> Fl; Fl -> "Fl+Fl" }  # warning: read letter by letter
# --- a row of letters in a context
grammar g { start -> "BCS"; B -> B; C -> C; BC < S -> F }  # warning: goes in quotes: "BC"
# --- a letter needs no production outside a string either
grammar g { start -> G(2), G(3) }  # warning: `G` has no production
derive g, forward="G"
expect total_length() == 5
# --- signs that the pen does not know
grammar a { A -> "A<A" }  # error: stands before the arrow
grammar b { A -> "F'A" }  # error: takes the next colour
grammar c { A -> "F@A" }  # error: `draw "@" -> ...` gives it a meaning
# --- any sign can be given a meaning, and a book's wedge is a caret
grammar g { start -> "F@∧F"; draw "@" -> zoom(2) }
derive g
expect values(z) == [0, 0, 2]
# --- digits are symbols, also where every production has one in quotes
grammar tree { "0" -> "1[+0]-0"; "1" -> "11" }
derive tree, 3, forward="01", angle=45
expect total_length() == 20 and tips() == 8
# --- productions of one digit each are for cells, unless there is an axiom
grammar g { start -> "01"; "0" -> "1"; "1" -> "0"; draw "0" -> F(2); draw "1" -> F(3) }
derive g, 1
expect values(y) == [0, 3, 5]
# --- draw is no reserved word
grammar g { start -> draw(1), drawn; draw(n) when n < 3 -> F, draw(n + 1); drawn -> F }
grammar h { draw when true -> F }
derive g
derive h
expect total_length() == 4
# --- faulty contexts
grammar a { start -> "AB"; "[A]" < B -> "A" }  # error: a left context has no branches
grammar b { start -> "AB"; draw A < B -> "F" }  # error: a `draw` has no context
grammar c { start -> A(1), B; A(m, n) < B -> F }  # error: `A` takes 2 values, not 1
grammar d { start -> "AB"; B > "{" -> "A" }  # error: cannot look for `{`
grammar e { start -> A(1); A(n) < A(n) -> F }  # error: `n` is already defined
grammar f { start -> "F"; "[" -> "F" }  # error: cannot be replaced
grammar g { start -> "AB"; "AB" -> "F" }  # error: replaces one symbol
grammar h { start -> A; draw A -> F(1, 2) }  # error: takes a length at most
# --- a context that never comes up
grammar g { start -> "FB"; C < B -> "F" }  # warning: the symbol `C` never comes up
# --- a context that comes too late
grammar g {
  start -> "AB"
  B -> "F"
  A < B -> "FF"  # warning: write those with a context first
}
# --- a sign stands between the neighbours
grammar g { start -> "FA+B"; A < B -> "F" }
derive g, 1  # note: ignore="+-F"
# --- to ignore what is looked for
grammar g { start -> "FB"; F < B -> "F" }
derive g, 1, ignore="+-F"  # error: looks for `F`
# --- to ignore what is not there
grammar g { start -> "FB"; F < B -> "F" }
derive g, 1, ignore="[]"  # error: has no symbol `[`
# --- a bend without a tropism
grammar g { start -> "FF" }
derive g, bend=0.1  # error: there is no `tropism`
# --- a tropism with no direction
grammar g { start -> "FF" }
derive g, tropism=[0, 0]  # error: cannot be 0
# --- cells that may have several levels
grammar g { "[12]0" -> "_3" }
grid [[1, 0, 2, 0, 4, 0]]
rewrite g, symmetry="none"
expect values(cell) == [1, 3, 2, 3, 4, 0]
# --- faulty sets of levels
grammar a { "10" -> "1[23]" }  # error: it becomes one
grammar b { "[1" -> "1" }  # error: does not stand for a cell
grammar c { "1[]" -> "11" }  # error: does not stand for a cell
grammar d { "10" when order > 1 -> "11" }  # error: has no value for a cell
grammar e { "10" -> "11" weight x }  # error: is a local name
# --- a condition is tested at the first cell that changes
grammar g { "10" when inside(circle(10, 10, 6)) -> "11" }
blank size=21
paste 1, at=[10, 10]
rewrite g
expect values(cell == 1) == values(inside(circle(10, 10, 6)))
# --- braces in a pen word's argument are a field, as anywhere
let shade = "red"
grammar g { start -> pen(color="dark{shade}"), "F" }
derive g
expect NT == 2
# --- a pattern in space that is put flat
pattern ball() { draw sphere(0, 0, 5, 1) }
grammar g { start -> pitch(10), put(ball()) }
derive g  # note: used flat
