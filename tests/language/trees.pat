# --- a tree that can grow no more ends its loop
let dish = circle(0, 0, 6)
sprout
repeat until NT >= 100000 { grow within=dish; branch within=dish }  # note: can grow no more
expect points(not inside(dish)) == 0 and points(not old) == 0 and NT > 50
# --- a tip that a condition holds back ends its loop too
sprout
repeat until NT >= 1000 { grow when y < 5 }  # note: can grow no more
# --- a bias to a direction, and away from it
pattern turned(bias) { sprout; repeat 40 { grow bias=bias, toward=0 } }
expect bounds(of=turned(2))[2] > 15 and bounds(of=turned(-2))[0] < -15
# --- a bias to a point, an area or a boundary
for goal in [[15, 5], circle(17, 5, 2), boundary(rect(15, -50, 100, 100))] {
  clear; sprout
  repeat 40 { grow bias=3, toward=goal }
  expect points(distance(goal) < 1.5) > 0
}
# --- branching has a bias of its own
sprout
repeat 60 { grow ST=100; branch bias=3, toward=0 when order == 0 }
expect points(order == 1 and x > 0) > 5 * points(order == 1 and x < 0)
# --- inhibition by rank and by side branch
pattern limited(rank) { sprout; repeat 60 { grow; branch when order < rank } }
expect points(order == 2, of=limited(2)) > 0 and points(order > 2, of=limited(2)) == 0
sprout; repeat 60 { grow; branch when not side_branch }
expect points(order == 1) > 0 and points(order > 1) == 0
# --- a segment with no free end can be kept from branching
sprout; repeat 30 { grow }
fan 2
repeat 30 { branch when free_end }
expect forks() == 1
repeat 30 { branch }
expect forks() > 1
# --- a perturbation changes branching near it
sprout
repeat 80 { grow; branch DBL=1000 if distance([15, 0]) < 12 else 1 }
expect points(DB < 1.1 and distance([15, 0]) < 10) == 0 and points(DB < 1.1 and distance([-15, 0]) < 10) > 5
# --- a fan is symmetric
sprout; fan 5, spread=120
expect [points(near(heading, a)) for a in [30, 60, 120, 150]] == [1, 1, 1, 1]
expect points(order == 0) == 3
# --- several roots keep out of each other's way
sprout at=[-4, 0]; sprout at=[4, 0]
repeat 50 { grow; branch }
expect crossings() == 0 and points(depth == 0) == 2
# --- a pattern answers an earlier one
pattern grown(at, other) {
  sprout at=at, angle=0
  avoid other
  repeat 50 { grow; branch }
}
let first = grown([0, 0], circle(500, 0, 1))
start grown([-25, 3], first); overlay first
expect crossings() == 0
start grown([-25, 3], circle(500, 0, 1)); overlay first
expect crossings() > 0
# --- measures of a known tree
sprout; fan 2, spread=90; fan 3, spread=60
expect [tips(), forks(), total_length(), strahler(), NT] == [6, 3, 9, 3, 10]
expect points(tips_carried == 3) == 2 and points(tips_carried == 6) == 2
