# Random dots, of which a share moves one way; the others each keep a direction of their own.
#   patternlang vision/moving_dots --set rate=120 --set coherence=0.3 -o dots.mp4
patternlang 1

param ppd = 48.0 in 20..200
param rate = 60.0 in 30..240     # the screen's frames a second
param seconds = 1.0 in 0.2..3
param coherence = 0.5 in 0..1
param heading = 0.0 in 0..360
param speed = 4.0 in 1..10       # degrees a second

figure ppd=ppd, extent=8.25, background="black", fps=rate
let dots = [[uniform(0, 8), uniform(0, 8), heading + uniform(0, 360) * (n > round(100 * coherence))] for n in 1..100]
pattern field_at(time) {
  for dot in dots {
    draw circle((dot[0] + time * speed * cos(dot[2])) % 8 - 4, (dot[1] + time * speed * sin(dot[2])) % 8 - 4, 0.06), fill="white"
  }
}
repeat round(seconds * rate) { start field_at(step / rate); frame }

let before = field_at((round(seconds * rate) - 2) / rate)
let places = [values(x), values(y)]
let places_before = [values(x, of=before), values(y, of=before)]
let moved(n, axis) = ((places[axis][n] - places_before[axis][n] + 4) % 8 - 4) * rate
let signal = mean([near(moved(n, 0), speed * cos(heading), 1e-6) and near(moved(n, 1), speed * sin(heading), 1e-6) for n in 0..99])
expect near(signal, coherence, 0.0051), "that share of the drawn dots moves that way, at that speed"
