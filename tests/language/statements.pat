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
# --- a loop carries a value
let total = 0
let first = total
for k in 1..4 { if k != 2 { total = total + k } }
expect total == 8 and first == 0
# --- a function reads the latest value, and checking does not count on the first
let n = 0
let inverse() = 1 / n
n = 4
expect inverse() == 0.25 and 1 / n == 0.25
# --- each call of a pattern has names of its own
pattern countdown(n) {
  let left = n
  repeat until left == 0 { left = left - 1; countdown left; polygon 3 }
}
countdown 3
expect points() == 7
# --- a loop that counts is not taken for stalled
sprout
let rounds = 0
repeat until rounds == 30 { grow within=circle(0, 0, 2); rounds = rounds + 1 }
expect rounds == 30
# --- a new value reaches only a let of its own pattern
param size = 3
let outer = size
size = 4  # error: the parameter `size` cannot
pattern p(a) {
  outer = 2  # error: outside this `pattern`
  a = 2  # error: the argument `a` cannot
}
for k in 1..2 { k = 3 }  # error: the loop variable `k` cannot
p = 1  # error: only a name of `let name = value`
outre = 1  # error: did you mean `outer`
fill = "red"  # error: takes no `=`
outer = x  # error: is a local name
# --- a new value takes no when, and no index
let n = [1]
n = 2 when true  # error: `if COND { name = value }`
n[0] = 2  # error: replaced whole
