# A signal runs up a stem and opens its flowers. After Prusinkiewicz and Lindenmayer (1990, section
# 1.8). An internode I turns into J when the one below it is a J, so the signal also enters the side
# branches. The bud B that it reaches becomes a flower K, which opens further in each round.
patternlang 1

pattern flower() {
  for n in 1..5 { draw circle(0.3 * sin(72 * n), 0.3 * cos(72 * n), 0.23), fill="#d6336c" }
  draw circle(0, 0, 0.16), fill="gold"
}

grammar shoot {
  start -> "JI[+IIB]I[-IIB]I[+IIB]I[-IIB]I[+IIB]I[-IB]I[+IB]IIB"
  J < I -> J
  J < B -> K(1)
  K(age) when age < 4 -> K(age + 1)

  draw I -> pen(color="#8fbf6a", width=0.09), F
  draw J -> pen(color="#7a3b1d", width=0.14), F
  draw B -> zoom([0.7, 1]), put(circle(0, 0.15, 0.22), fill="#5a8f3c")
  draw K(age) -> zoom(0.4 + 0.22 * age), put(flower())
}

pattern stage(rounds) { derive shoot, rounds, angle=48, ignore="+-" }

figure columns=5, same_scale=true
for rounds in [0, 4, 7, 10, 14] {
  start stage(rounds)
  show "round {rounds}"
}

pattern gold_hearts(rounds) { start stage(rounds); rasterize 300; become cell == "gold" }
let flowers(rounds) = patches(1, of=gold_hearts(rounds))
expect [flowers(n) for n in [4, 5, 7, 10]] == [1, 2, 4, 8], "the signal climbs an internode a round"
