# One network that follows another, Cohen's second class of pattern: nerves grow along the vessels that
# were there before them, and take their layout from them.
patternlang 1
seed 3

param attraction = 4

pattern vessels() {
  sprout U=2
  repeat 46 { grow ST=4, bias=0.3, toward=90 + 70 * randn, U=2; branch DBL=7, DDL=6, BRAS=55, STBR=9 }
  stroke width=1.7 * tips_carried^0.25, color="#f4b6b6"
}

# Side shoots start all along a nerve, and those that find no vessel of their own wither.
pattern nerves(guide) {
  sprout U=0.7
  repeat 190 {
    grow U=0.7, ST=3, bias=attraction * distance(guide), toward=guide, DGT=12, reach=3 when distance(guide) < 1
    branch DBL=0, DDL=0, BRAS=55, STBR=9, DBT=40, bias=20, toward=360 * rand when age > 1 and age < 12 and DB > 0.5
  }
  repeat 8 { prune when tips_carried == 1 and DB + DD < 5 and order > 0 and depth > 1 }
  stroke width=0.45, color="#1d4f91"
}

let earlier = vessels()
let later = nerves(earlier)

draw circle(0, 0, 1), fill="#f4b6b6", stroke="none"
overlay earlier
overlay later

expect mean(values(distance(later) < 1.5, of=earlier)) > 0.7, "nerves run along most of the vessels"
