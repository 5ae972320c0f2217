# Gabrielian and Huang 1966, Fig. XX-3: a Harper code, listed by signal. The paper lists the natural
# code. Beside it stands the code that comes from flipping a group of its lines about their middle,
# which is the step on which the paper's proof turns.
patternlang 1
seed 1966
param bits = 4 in 3..5

let count = 2^bits
let natural = code_words("natural", bits)
let flipped = [natural[11 - line] if line in 4..7 else natural[line] for line in 0..count - 1]
let binary(word, n) = "" if n == 0 else binary(floor(word / 2), n - 1) + "{word % 2}"

draw rect(9.6, -8.5, 4.8, 4), fill="#f6dfb5"
for column in [[0, "line"], [3.5, "signal"], [7.5, "natural"], [12, "flipped"]] {
  text column[1], at=[column[0], 0.3], size=0.5
}
for y in [1.1, -0.4, -count - 0.7] { draw path([[-1.6, y], [14.4, y]]) }
for line in 0..count - 1 {
  for entry in [[0, line], [3.5, line], [7.5, binary(natural[line], bits)], [12, binary(flipped[line], bits)]] {
    text entry[1], at=[entry[0], -1 - line], size=0.5
  }
}
figure size=560
show "Two Harper codes of {bits} bits. The shaded words are in reverse order."

expect natural == 0..count - 1, "in the natural code, each word is its signal in binary"
expect is_harper(natural) and is_harper(flipped), "both follow Harper's scheme"
expect code_polynomial(flipped, power=1) == code_polynomial(natural, power=1),
  "flipping leaves the mean absolute error as it is, for every p"
expect flipped != natural, "though it is another code"
