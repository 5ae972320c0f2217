# Cohen's variance within one organism, and at each level of its hierarchy. A plant's leaves share
# genes and environment, so they differ by chance alone; and he expects twins in one environment to
# differ no more than they do. Each level is given as a relative variance: variance over mean squared.
patternlang 1
seed 1966

let leaves = 8
let plants = 12

pattern leaf(DBL) {
  sprout
  repeat 16 { grow ST=3, bias=1; branch DBL=DBL, DDL=2, BRAS=45, STBR=6, bias=1 }
}

let twins = [[leaf(1.5) for n in 1..leaves] for p in 1..plants]
let strangers = [[leaf(DBL) for n in 1..leaves] for DBL in [uniform(0.3, 4) for p in 1..plants]]

let sizes(plant) = [total_length(of=one) for one in plant]
let relative(numbers) = variance(numbers) / mean(numbers)^2
let within(group) = mean([relative(sizes(plant)) for plant in group])
let between(group) = mean([relative([sizes(plant)[n] for plant in group]) for n in 0..leaves - 1])
let levels = [
  mean([relative(segment_lengths(of=one)) for plant in twins for one in plant]),
  within(twins),
  relative([sum(sizes(plant)) for plant in twins]),
]

figure columns=3
for n in 0..leaves - 1 { overlay twins[0][n], at=[5 * cos(45 * n), 5 * sin(45 * n)], angle=45 * n - 90 }
stroke width=0.16 * tips_carried^0.35, color="seagreen"
show "The eight leaves of one plant"

plot ["one plant", "twins", "strangers"], [within(twins), between(twins), between(strangers)]
axes y="relative variance"
show "Vein length, among the leaves of each"

clear
plot ["segment", "leaf", "plant"], levels, style="points"
axes y="relative variance", log="y"
show "Length, at each level"

record within_a_plant=within(twins), between_twins=between(twins), between_strangers=between(strangers)
expect between(twins) / within(twins) in 0.67..1.5, "twins differ about as much as one plant's leaves do"
expect between(strangers) > 2 * within(strangers), "other genes add variance between plants"
expect levels[0] > levels[1] > levels[2], "each level of the hierarchy varies less than the one below"
