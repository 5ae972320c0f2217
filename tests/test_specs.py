"""Every shipped spec keeps its digest, on any CPU, and its claims hold for other seeds."""

import json

import pages
import pytest
from numpy._core._multiarray_umath import __cpu_dispatch__
from support import FROZEN, ROOT, SPECS, assert_holds, assert_says_only_what_is_meant, python

import patternlang

ON_A_PLAIN_CPU = [
    "miyashita/lures",
    "miyashita/fig02_examples",
    "huang/fig04_noisy_pictures",
    "sprott/fig05_cat",
    "tools/fill_gaps",
    "bozkov/fig03_entropy",
    "showcase/landscape",
    "sprott/spectrum",
    "cohen/fig11_directed",
    "cohen/fig12_hierarchy",
    "showcase/coral",
    "showcase/leaf",
    "art/flow_field",
    "art/circle_packing",
    "art/contour_map",
]


def test_every_spec_is_frozen():
    assert FROZEN.keys() == SPECS.keys(), "`make freeze` adds a new spec's digest"


@pytest.mark.parametrize("name", SPECS)
def test_digest_and_claims(name):
    result = patternlang.run_file(SPECS[name])
    assert_holds(result)
    assert result.digest == FROZEN[name]
    assert_says_only_what_is_meant(result)
    if "/fig" in name:
        (page,) = (page for page, folders in pages.PAPERS.items() if name.split("/")[0] in folders)
        lines = (ROOT / "docs" / page).read_text("utf-8").splitlines()
        (row,) = (line for line in lines if line.startswith(f"`{name}` checks"))
        assert all(e.claim in row for e in result.expectations), "run `make pages`"
    assert result.expectations or name.startswith(("showcase", "tools"))


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    "name", [n for n, path in SPECS.items() if "expect" in path.read_text("utf-8")]
)
def test_claims_hold_for_other_seeds(name, seed):
    assert_holds(patternlang.run_file(SPECS[name], seed=seed))


@pytest.mark.parametrize("name", [name for name in SPECS if name.startswith("art/")])
def test_a_spec_for_the_wall_is_short(name):
    assert len(SPECS[name].read_text("utf-8").splitlines()) < 15


def test_digests_without_vector_instructions(folder):
    env = {
        "NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__),
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CACHE_DIR": str(folder),
    }
    done = python("-m", "patternlang", "--json", *(SPECS[n] for n in ON_A_PLAIN_CPU), env=env)
    digests = [json.loads(line)["digest"] for line in done.stdout.splitlines()]
    assert digests == [FROZEN[name] for name in ON_A_PLAIN_CPU], done.stderr
    assert done.stderr.count("compiling") == 1
