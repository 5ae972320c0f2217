# A branching coral in space. Thick fingers sense one another from far off, and bend up to the light.
patternlang 1
seed 1

let water = cuboid(-99, 0, -99, 198, 99, 198)

sprout at=[0, 0, 0]
fan 7, spread=130
repeat until NT >= 2600 {
  grow ST=2, bias=0.55, DGT=5, within=water
  branch DBL=2.5, DDL=1.2, DBT=3.2, BRAS=50, STBR=5, within=water
}
stroke width=1.05 * tips_carried^0.16, color=mix("#b8324f", "#ffd9b0", (depth / max(values(depth)))^2)
figure view=[20, 22], background="#0d2538"

expect roundness() > 0.5, "it spreads in all three directions"
expect mean(values(y, tip)) > mean(values(y)), "its tips are on top"
