# Huang and Chikhaoui 1966, Fig. XX-4: one picture of 256×256 samples and 7 bits, through a binary
# symmetric channel and through Gaussian noise. scikit-image's cameraman stands in for the paper's.
# For a photograph of your own: --set input=photo.jpg
patternlang 1
seed 1966
param input = ""

if input == "" { start sample("cameraman") } else { load input }
grayscale
crop min(grid_size())
resize 256
quantize 128
let original = this

figure columns=2
for row in [["a", "b", 0.03, 20], ["c", "d", 0.18, 12]] {
  let p = row[2]
  start original
  transmit bsc(p=p)
  show "({row[0]}) BSC, p = {p}: S/N = {snr(original):.1f} dB"
  record channel="BSC", p=p, snr=snr(original)
  # Equation 4 is exact for a flat histogram; the paper found it to fit its photographs closely.
  expect near(mse(original) / (p * (4^7 - 1) / 3), 1, 0.1), "equation 4 gives the noise power"
  # A tenth more noise is 0.41 dB, and the paper rounds its figures by up to 0.15 dB.
  expect near(snr(original), row[3], 0.56), "it has the S/N of the Gaussian picture beside it"

  # The paper does not clip. What lies beyond black and white is only shown as black and white.
  start original
  transmit awgn(snr=row[3], clip=false)
  show "({row[1]}) Gaussian: S/N = {snr(original):.1f} dB"
  record channel="Gaussian", snr=snr(original)
  expect near(snr(original), row[3], 4 * 4.35 * sqrt(2) / 256), "equation 2, within four standard errors"
}
