# A maze from two productions. The first digs on into solid ground; when it cannot, the second
# backs up along the passage. Rooms are two cells apart, so walls stay between them.
patternlang 1

param rooms = 31 in 2..511
let side = 2 * rooms + 1

grammar maze {
  "100" -> "221"
  "122" -> "331"
}

figure size=side * ceil(720 / side)
blank size=side
paste 1, at=[1, 1]
rewrite maze
palette ["#1f2a44", "#e4572e", "#f6f1e5", "#f6f1e5"]

expect near(share(cell > 0) * side^2, 2 * rooms^2 - 1), "every room is reached, and there is no loop"
