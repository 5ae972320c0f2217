"""Adds the digests of new specs to digests.json. A digest that is there already never changes."""

import json

from support import ROOT, SPECS

import patternlang

path = ROOT / "tests" / "digests.json"
frozen = json.loads(path.read_text())
digests = {name: frozen.get(name) or patternlang.run_file(SPECS[name]).digest for name in SPECS}
path.write_text(json.dumps(digests, indent=2) + "\n")
