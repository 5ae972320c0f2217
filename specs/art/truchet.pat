# Truchet's tiles, in Smith's form: two quarter circles, turned one way or the other in each cell.
patternlang 1
param size = 16 in 4..40

pattern arcs(width, color) {
  draw circle(-0.5, -0.5, 0.5, between=[0, 90]), width=width, stroke=color
  draw circle(0.5, 0.5, 0.5, between=[180, 270]), width=width, stroke=color
}
figure background="#14303f", extent=rect(0, 0, size, size)
noise size=size
stamp arcs(0.36, mix("#e76f51", "#e9c46a", (x + y) / (2 * size))), angle=90 * cell
stamp arcs(0.07, "#14303f"), angle=90 * cell

expect near(share(cell == 1), 0.5, 2 / size), "the tiles lie either way about as often"
