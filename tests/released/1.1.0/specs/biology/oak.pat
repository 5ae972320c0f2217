# A broad tree in space. A trunk forks into limbs, and the twigs fill a round crown, each keeping
# clear of the others. Drag it in the playground, or write it as .glb.
patternlang 1
seed 2

let crown = sphere(0, 30, 0, 21)

pattern leaf(color) { draw circle(0, 0.4, 0.42), fill=color; scale [0.62, 1] }

sprout at=[0, 0, 0]
repeat 18 { grow ST=8, bias=3 }
fan 5, spread=105
repeat 150 {
  grow ST=2, bias=0.5, toward=direction(randn, 0.5 + randn, randn), within=crown
  branch DBL=2, DDL=2.5, BRAS=45, STBR=8, within=crown when y > 18
}
stroke width=0.085 * tips_carried^0.5, color="#4d3a2b"
stamp leaf("#3f7d3a"), scale=1.2 + rand, angle=50 * randn when tips_carried < 2 and rand < 0.2
stamp leaf("#7fb24a"), scale=1.3 + rand
figure view=[25, 8]

let box = bounds()
expect box[5] - box[4] > 0.8 * (box[2] - box[0]), "the crown is about as deep as it is wide"
