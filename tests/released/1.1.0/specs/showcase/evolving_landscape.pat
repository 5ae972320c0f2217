# Patches form out of noise as the voter model runs. For the animation: -o landscape.gif
patternlang 1
seed 5

figure size=480, fps=10
noise size=[160, 120], weights=[3, 3, 2, 1]
palette ["#2f5d3a", "#7fa650", "#d9c37a", "#3f7fa6"]
repeat 50 {
  frame
  vote ceil(1.1^step / 3), neighbors=von_neumann
}
frame seconds=2
