"""Saved answers of each family and design. See tests/saved/answers.py."""

import lzma
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rfinfer as rfi
from rfinfer.saving.versioned import FORMAT_VERSION
from tests.helpers import refused
from tests.saved import answers
from tests.saving.test_fixtures import modules_and_names

pytestmark = pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")

SAVED = Path(__file__).parents[1] / "saved"
ENTRIES = {
    f"format {version}, {name}": entry
    for version in range(2, FORMAT_VERSION + 1)
    for path in [SAVED / f"answers-{version}.pickle.xz"]
    for name, entry in pickle.loads(lzma.decompress(path.read_bytes())).items()
}


def opened(name):
    return pickle.loads(ENTRIES[name][0])


@pytest.mark.parametrize("name", ENTRIES)
def test_it_keeps_its_table_prints_and_survives_saving_again(name):
    (pickled, expected), again = ENTRIES[name], pickle.dumps(opened(name))
    for saved in (opened(name), pickle.loads(again)):
        found = answers.columns(saved)
        assert list(found)[: len(expected)] == list(expected)  # columns may be added at the end
        for column, values in expected.items():
            pd.testing.assert_series_equal(pd.Series(found[column]), pd.Series(values), obj=column)
        assert saved.version in str(saved)
    strings = modules_and_names(pickled) | modules_and_names(again)
    assert not {string for string in strings if string.startswith(("rfinfer.", "pandas"))}


@pytest.mark.parametrize("name", [name for name in ENTRIES if not name.endswith("model")])
def test_it_plots(name):
    assert np.ravel(opened(name).plot())[0].has_data()


@pytest.mark.parametrize("name", [name for name in ENTRIES if name.endswith("model")])
def test_a_model_answers_as_a_fresh_one_does(name):
    _, formula, options, _ = answers.MODELS[name.partition(", ")[2].partition(":")[0]]
    fresh = rfi.forest(formula, answers.table(), seed=1, **answers.SMALL, **options)
    found, expected = (model.test("significance(a)", grid=3) for model in (opened(name), fresh))
    assert found.statistic == pytest.approx(expected.statistic)


def test_an_inseparable_result_keeps_the_rest_of_its_answer():
    result, screen = (opened(f"format 3, entangled: {part}") for part in ("test", "screen"))
    assert (result.verdict, result.entangled) == ("inseparable", ("twin",))
    assert "As a group:" in str(result)
    assert "Assuming smoothness:" in str(result)
    assert screen["a + twin"].pvalue == screen.groups.pvalue[0]
    assert opened("format 3, entangled: importance").groups.term.tolist() == ["a + twin"]


def test_a_structure_and_subgroups_can_be_quoted_and_asked_again():
    structure, model = (opened(f"format 4, product: {part}") for part in ("structure", "model"))
    assert structure.inline() == "a:b, a:kind and b:kind"  # kind is c in thirds
    assert "With log(product)" in str(structure)
    assert model.test(structure.formula).hypothesis == structure.fit.hypothesis
    subgroups = opened("format 4, trial: subgroups")
    assert subgroups.inline("kind", "red").startswith("OR ")


def test_saved_estimates_can_be_pooled_unless_they_lack_degrees_of_freedom():
    new, old = (opened(f"format {name}") for name in ("4, product: link", "3, plain: contrast"))
    assert rfi.pool([new, new]).tidy().se.tolist() == pytest.approx(new.tidy().se.tolist())
    with refused("Release 0.3.0 saved this estimate without"):
        rfi.pool([old, old])
