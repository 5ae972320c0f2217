# Trials of delayed matching-to-sample, with the paper's timing. Each item is a trial: a sample, a test, and
# the answer. In every block of 2 × `pool` trials, each picture is the sample of one "same" and one "different"
# trial, and once the wrong test. The pictures are the first items of matching.pat.
#   patternlang miyashita/delayed_matching --count 24 -o "trials/{item:03}_{panel}.png" -o trials/list.csv
patternlang 1
seed 1988
use "matching.pat"

param pool = 12 in 2..1000

figure size=512, extent=2.16, background="black", gamma=gamma

let block = floor(item / (2 * pool))
let slot = from_item(block, keyed("order", shuffle(0..2 * pool - 1)))[item % (2 * pool)]
let ring = from_item(block, keyed("lures", shuffle(0..pool - 1)))
let same = slot < pool
let sample_item = ring[slot % pool]
let test_item = sample_item if same else ring[(slot + 1) % pool]

start from_item(sample_item, matched())
let sample_picture = this
show "sample"
start from_item(test_item, matched())
show "test"

record answer="same" if same else "different", block=block, sample_item=sample_item, test_item=test_item,
  sample_seconds=0.2, delay_seconds=16
expect (this == sample_picture) == same, "the test is the sample just when the answer says so"
