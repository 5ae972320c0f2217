# --- step counts the innermost repeat
repeat 2 { repeat 3 { polygon 3 + step } }
expect vertices() == 24
# --- repeat until tests first
repeat until true { polygon 3 }
polygon 4
expect vertices() == 4
# --- else if, also on a line of its own
for n in 1..3 {
  if n == 1 { polygon 3 } else if n == 2 { polygon 40 }
  else { polygon 500 }
}
expect vertices() == 543
# --- once fires once in each run of its loop
repeat 2 { repeat 5 { once when step >= 2 { polygon 3 + step } } }
expect vertices() == 10
# --- a pattern acts on the pattern so far, or starts empty in an expression
pattern more(n=3) { polygon n }
more; more 5
expect vertices() == 8 and vertices(of=more(4)) == 4 and vertices() == 8
# --- patterns recurse, and call each other
pattern even(n) { if n > 0 { polygon 3; odd n - 1 } }
pattern odd(n) { polygon 4; even n - 1 }
even 4
expect vertices() == 14
# --- this does not change afterwards
sprout
let before = this
repeat 3 { grow }
expect points(of=before) == 2 and NT == 5
# --- when skips a rule
polygon 3 when false
polygon 4 when true
expect vertices() == 4
# --- require draws again
polygon randint(3, 40)
require vertices() == 17
expect vertices() == 17
# --- a require that cannot be met
require uniform() > 2  # error: attempts
# --- a name is bound once
let a = 1
let a = 2  # error: already defined
# --- a name ends with its block
if true { let a = 1 }
record v=a  # error: `a` is not defined
# --- one seed
seed 1
seed 2  # error: already set
# --- a newer language
patternlang 2  # error: upgrade
# --- param outside its range
param n = 20 in 1..12  # error: from 1 to 12
# --- param in a block
if true { param n = 1 }  # error: top level
# --- step outside a loop
polygon step  # error: outside a `repeat`
# --- a parameter that is never read
param size = 3  # warning: never read
param sides = 3
polygon sides
# --- a range that counts down
for i in 5..1 { polygon 3 }  # warning: [1 + 5 - k for k in 1..5]
expect not 3 in 5..1  # warning: no number lies in this range
for n in [5] { for i in n..1 { polygon 3 } }  # warning: only counts up
# --- a range that is empty by design
let n = 0
expect [i for i in 1..n] == [] and len([j for i in 1..3 for j in i + 1..3]) == 3
expect len([j for i in 1..4 for j in i + 2..4]) == 3
# --- only one of two draws from an item is made
expect (from_item(0, uniform()) if item > 0 else from_item(0, uniform(2, 3))) >= 2
# --- two factors from one item's chance
let order() = shuffle(["a", "a", "b", "b"])
let one = from_item(floor(item / 4), shuffle([0, 0, 1, 1]))[item % 4]
let two = from_item(floor(item / 4), shuffle([0, 0, 1, 1]))[item % 4]  # warning: the one on line 2
let three = from_item(floor(item/4), order())[item % 4]  # warning: keyed
# --- two factors that are keyed apart
let one = from_item(0, shuffle(1..9))
let two = from_item(0, keyed("two", shuffle(1..9)))
expect one != two
# --- a solid cannot be morphed
draw cuboid(0, 0, 0, 1, 1, 1)
morph this  # error: only flat drawings
# --- a fill with no inside
draw path([[0, 0], [1, 1]]), fill="red"  # note: no inside
fill "red"  # note: no inside
