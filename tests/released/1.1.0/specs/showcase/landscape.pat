# A landscape with a grain. Cells copy neighbours from a long, slanting ellipse, as if seed were
# carried by a prevailing wind, and a majority rule then clears the specks.
patternlang 1
seed 12
param angle = 25 in 0..180

figure size=960
noise size=[480, 300], weights=[3, 3, 2, 2, 1]
vote 400, neighbors=ellipse(3.3, 1.05, angle)
repeat 2 { become majority(disk(2)) }
palette ["#2f5d3a", "#7fa650", "#d9c37a", "#a8743f", "#3f7fa6"]
