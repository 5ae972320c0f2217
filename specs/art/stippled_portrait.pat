# A portrait in dots of one size. They fall where the photograph is dark, and then even themselves out.
patternlang 1
param dots = 14000 in 2000..40000

pattern portrait() { start sample("face"); fit rect(0, 0, 100, 100) }
let photo = portrait()
figure background="#fbf8f1"
scatter dots, within=rect(0, 0, 100, 100), density=(1 - field(photo))^2, relax=12
stroke width=62 / sqrt(dots), color="#1d1a18"

expect mean(values(field(photo))) < 0.8 * mean(values(field(photo), of=photo)), "the dots gather in the dark"
