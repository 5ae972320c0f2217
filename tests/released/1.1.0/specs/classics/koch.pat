# Koch's snowflake (1904). In each round, the middle third of every side becomes two sides of a
# triangle, so the line grows by a third while the flake hardly does.
patternlang 1

param rounds = 5 in 0..8

grammar flake {
  start -> "F--F--F"
  F -> "F+F--F+F"
}

derive flake, rounds, angle=60, length=1 / 3^rounds
stroke width=0.003, color=mix("deepskyblue", "midnightblue", abs(sin(180 * depth / total_length() * 3)))

expect near(total_length(), 3 * (4 / 3)^rounds), "each round adds a third to the length"
expect points(tip and distance([0, 0]) < 1e-9) == 1, "the line closes"
