# Dots that drift for a few frames and then start again elsewhere, so that none can be followed.
patternlang 1
param heading = 0.0 in 0..360
param coherence = 0.7 in 0..1   # the chance that a step goes that way, and not any way
param lifetime = 8 in 2..16     # frames

figure ppd=40, extent=8, background="black", fps=60
let born = round(320 / lifetime)
pattern newborn() { scatter born, within=rect(-5, -5, 10, 10); stroke width=0.12, color="white" }
let step_to(angle) = [cos(angle) / 20, sin(angle) / 20]   # 3 degrees a second
pattern age() { prune when index < born; move step_to(heading if rand < coherence else 360 * rand); overlay newborn() }
repeat lifetime { overlay newborn() }; repeat 48 { age; frame }
let before = values(x + y, index >= born); age; let after = values(x + y)
expect near(mean([near(after[k] - before[k], sum(step_to(heading)), 1e-9) for k in 0..len(before) - 1]), coherence, 0.1), "the oldest die, and that share of the rest drifts that way"
