# Huang and Chikhaoui's paired comparisons: one picture with each kind of noise at the same S/N, side by side.
# Each item is a trial. Every block of 10 has each S/N of the paper's cameraman twice, with the sides swapped.
#   patternlang huang/paired_comparisons --count 10 -o "trials/{item:02}_{panel}.png" -o trials/list.csv
patternlang 1
seed 1966

param input = ""

if input == "" { start sample("cameraman") } else { load input }
grayscale
crop min(grid_size())
resize 256
quantize 128
let original = this

let slot = from_item(floor(item / 10), shuffle(0..9))[item % 10]
let decibels = [24, 22, 20, 16.5, 12][floor(slot / 2)]
let sides = ["left", "right"]

pattern through(channel) { start original; transmit channel }
let flipped = through(bsc(snr=decibels))
let gaussian = through(awgn(snr=decibels, clip=false))

figure range=[0, 127]
for n in 0..1 { start flipped if n == slot % 2 else gaussian; show sides[n] }

record snr=decibels, bsc_side=sides[slot % 2], bsc_snr=snr(original, of=flipped), gaussian_snr=snr(original, of=gaussian)
expect near(snr(original, of=flipped), snr(original, of=gaussian), 1), "the two have the same S/N, within a decibel"
