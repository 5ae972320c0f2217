# Huang 1966, and Gabrielian and Huang 1966: the theorems on the errors of binary codes. The closed
# forms are checked against an enumeration of all signals and flips, and that against a simulation.
patternlang 1
seed 1966

let N(n, p) = p * (4^n - 1) / 3
let G(n, p) = (4^n - 1) / 6 - (1 - 2 * p) / 2 * (4^n - (1 - 2 * p)^n) / (4 - (1 - 2 * p))
let absolute(n, p) = p * (2^n - (1 - p)^n) / (1 + p)

for n in 2..7 {
  for p in [0.03, 0.18, 0.5] {
    let natural = code_error("natural", n, p=p)
    let gray = code_error("gray", n, p=p)
    expect near(natural, N(n, p)) and near(gray, G(n, p)), "theorem 1, and the natural code's error"
    expect near(gray - natural, (1 - 2 * p) * code_error("gray", n - 1, p=p)), "theorem 2"
    expect natural <= gray, "theorem 3"
    expect near(code_error(harper(n), p=p, power=1), absolute(n, p)), "a Harper code's absolute error"
  }
  expect code_polynomial(harper(n), power=1)[1] == 2^n - 1, "Harper's least error with one flip"
}

# The search of all 40,320 codes of three bits.
let at(terms, p) = terms[0] + p * (terms[1] + p * (terms[2] + p * terms[3]))
for power in [1, 2] {
  let classes = code_classes(3, power=power)
  let best = code_polynomial("natural", 3, power=power)
  record power=power, classes=len(classes), as_good_as_natural=classes[0][0]
  let bounds = [[p, at(best, p) - 1e-12] for p in linspace(0, 0.5, 26)]
  expect all([bound[1] <= at(class[1], bound[0]) for class in classes for bound in bounds]),
    "no code beats the natural one up to p = 1/2"
}
let harpers = [code for code in all_codes(3) if is_harper(code)]
let least = code_classes(3, power=1)[0]
expect len(harpers) == least[0] and all([code_polynomial(code, power=1) == least[1] for code in harpers]),
  "the Harper codes, and only they, form the best class"

# Equally likely signals of three bits, sent 250,000 times.
pattern signals() { noise size=500, weights=[1 for signal in 0..7] }
let sent = signals()
pattern received(code, p) { start sent; transmit bsc(p=p, code=code) }
let ps = linspace(0.05, 0.45, 5)
let fine = linspace(0, 0.5, 51)
for code in [["natural", "#0072b2"], ["gray", "#d55e00"]] {
  let measured = [mse(sent, of=received(code[0], p)) for p in ps]
  plot fine, [code_error(code[0], 3, p=p) for p in fine], color=code[1],
    label="Gray code" if code[0] == "gray" else "natural code"
  plot ps, measured, style="points", color=code[1]
  # No square error exceeds 49, so its variance is below 49 times its mean.
  expect all([near(measured[k], code_error(code[0], 3, p=ps[k]), 4 * sqrt(49 * measured[k]) / 500) for k in 0..4]),
    "the simulation agrees, within four standard errors"
}
axes x="probability p of a flip", y="mean square error"
show "Codes of three bits: theory (lines) and simulation (points)"
