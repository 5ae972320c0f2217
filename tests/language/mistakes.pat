# --- a mistyped argument
sprout
branch DLB=8  # error: did you mean `DBL` (least distance from the segment's base)?
# --- letter case
sprout
grow dgt=8  # error: did you mean `DGT`
Grow  # error: did you mean `grow`
# --- British spelling
sprout
stroke colour="red"  # error: did you mean `color`
# --- several at once, before anything runs
polygon 1  # error: at least 2
fill "tomatoe"  # error: did you mean `tomato`
record v=sine(3)  # error: did you mean `sin`
# --- several mistakes of syntax
polygon 3 radius=2  # error: comma missing
polygon 4
size += 3  # error: `n = n + 1`
# --- the wrong kind of pattern
polygon 3
grow  # error: works on a tree, but the pattern so far is a drawing
# --- the wrong kind, inside a pattern
pattern more() {
  branch  # error: start a tree with `sprout`
}
more
# --- a local name with no elements
let r = rand  # error: use `uniform()`
# --- a local name of another kind
polygon 3
deflect GA=order  # error: belongs to a tree
# --- a value out of range at some points
sprout
grow DGT=x - 5  # error: above 0 everywhere
# --- a rule with brackets
sprout
grow(ST=2)  # error: takes no brackets
# --- an open brace
repeat 3 {  # error: never closed
  polygon 3
# --- an open string
text "hello  # error: never closed
# --- a decimal comma
polygon 3, radius=1,5  # error: a decimal takes a point
# --- a colour without quotes
polygon 3
fill red  # error: goes in quotes
# --- a missing argument
polygon  # error: needs `edges`
# --- a word that only begins with a keyword
let der = true
let a = false order  # error: `order`
# --- a keyword that runs into a number
let a = 0.7 in0..1  # error: `in0`
# --- other mistakes are found after one of syntax
let size = 3 +  # error: ends too soon
polygon size
fill "tomatoe"  # error: did you mean `tomato`
# --- a block is checked though its heading is not understood
pattern star(points size) {  # error: comma missing
  polygon points, radius=size
  deflect AG=1  # error: did you mean `GA`
}
star 5, 2
# --- mistakes inside blocks leave the blocks standing
for n in 1..3 {
  if n > 1 {
    polygon (n  # error: never closed
  } else if n > 2 {
    polygon m  # error: `m` is not defined
  } else {
    polygon n,, 2  # error: a value is missing
  }
}
record n=n  # error: `n` is not defined
