# Diffusion-limited aggregation (Witten and Sander, 1981). Particles wander until they touch the
# cluster, and stick. The tips catch them first, so the cluster branches.
patternlang 1

grammar diffusion {
  "21" -> "11"  # a particle, 2, sticks to the cluster, 1
  "20" -> "02"  # or else one of them takes a step
}

figure size=786
blank size=131, value=3
become 2 * (rand < 0.17) when inside(circle(65, 65, 63))
paste 1, at=[65, 65]
rewrite diffusion, 4000000

expect share(cell == 1, within=distance([65, 65]) > 45) > 0, "the cluster reaches far out"
expect share(count(1, von_neumann) == 4, within=cell == 1) < 0.05, "yet nearly all of it is surface"
become mix("#fff3c4", "#e0592a", distance([65, 65]) / 60) if cell == 1 else "#171225"
