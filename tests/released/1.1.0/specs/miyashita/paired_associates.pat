# Trials of a pair-association task. Items 0 and 1 of matching.pat are a pair, 2 and 3 the next, and so on.
# Each trial has a cue and two choices: its partner, and a picture of another pair. In every block of
# 4 × `pairs` trials, each picture is the cue twice, with its partner once on each side.
#   patternlang miyashita/paired_associates --count 48 -o "trials/{item:03}_{panel}.png" -o trials/list.csv
patternlang 1
seed 1988
use "matching.pat"

param pairs = 12 in 2..500

figure size=512, extent=2.16, background="black", gamma=gamma

let block = floor(item / (4 * pairs))
let slot = from_item(block, keyed("order", shuffle(0..4 * pairs - 1)))[item % (4 * pairs)]
let side = slot % 2
let cue = floor(slot / 2)
let partner = cue + 1 - 2 * (cue % 2)
# One shift for each block and side makes every picture the wrong choice equally often.
let other = (partner + 2 * from_item(block, [randint(1, pairs - 1) for n in 0..1])[side]) % (2 * pairs)
let shown = [cue, partner, other] if side == 0 else [cue, other, partner]

let pictures = [from_item(number, matched()) for number in shown]
for n in 0..2 { start pictures[n]; show ["cue", "left", "right"][n] }

record answer=["left", "right"][side], block=block, cue_item=cue, left_item=shown[1], right_item=shown[2]
expect floor(shown[1 + side] / 2) == floor(cue / 2) != floor(shown[2 - side] / 2), "only the answer is of the cue's pair"
expect pictures[0] != pictures[1] != pictures[2] != pictures[0], "the three pictures differ"
