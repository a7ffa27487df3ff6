"""Files that earlier releases wrote. See tests/saved/write.py."""

import lzma
import pickle
import pickletools
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import rfinfer as rfi
from tests.helpers import simulate
from tests.saved import cases

SAVED = Path(__file__).parents[1] / "saved"
MODELS = cases.MODELS | cases.DEFAULT_MODELS
FIXTURES = {
    path.name.partition(".")[0]: pickle.loads(lzma.decompress(path.read_bytes()))
    for path in sorted(SAVED.glob("format-*.pickle.xz"))
}
# Format 1 under another pandas differs only in the objects that pandas and pytz pickle.
ENTRIES = {
    f"{file}, {name}": entry
    for file, entries in FIXTURES.items()
    for name, entry in entries.items()
    if file != "format-1-pandas-2" or name.startswith(("dates", "fixed zone", "cut"))
}


@cache
def fresh_attributes(kind):
    model = cases.fit(*MODELS["cut"])
    made = [model, cases.ask(model, "wald"), model.significance(method="wald", grid=3)]
    (fresh,) = (item for item in made if type(item) is kind)
    return [name for name in vars(fresh) if not hasattr(kind, name)]


def modules_and_names(pickled):
    """Every string in a pickle, which includes the modules of its classes."""
    return {value for _, value, _ in pickletools.genops(pickled) if isinstance(value, str)}


@pytest.mark.parametrize("name", ENTRIES)
def test_a_saved_object_opens_whole_and_survives_saving_again(name):
    pickled, numbers, labels = ENTRIES[name]
    opened = pickle.loads(pickled)
    again = pickle.dumps(opened)
    for saved in (opened, pickle.loads(again)):
        np.testing.assert_allclose(cases.numbers(saved), numbers, rtol=1e-6, atol=1e-12)
        assert cases.labels(saved) == labels
    assert all(hasattr(opened, attribute) for attribute in fresh_attributes(type(opened)))
    assert (opened.version == "0.1.0") == name.startswith("format-1")
    assert opened.version in str(opened)
    assert opened.version in opened.summary().as_html()
    assert not {s for s in modules_and_names(again) if s.startswith(("rfinfer.", "pandas", "pytz"))}


@pytest.mark.parametrize("name", [n for n in ENTRIES if n.endswith(("calibrated", "screen"))][::3])
def test_a_saved_result_plots(name):
    assert np.ravel(pickle.loads(ENTRIES[name][0]).plot())[0].has_data()


@pytest.mark.parametrize("name", [n for n in ENTRIES if "model" not in n and n < "format-3"])
def test_an_older_result_has_two_verdicts_since_it_knows_no_redundancy(name):
    saved = pickle.loads(ENTRIES[name][0])
    table = saved.tidy()
    pvalues = table.get("pvalue_adjusted", table.pvalue)
    assert table.verdict.tolist() == ["rejected" if p <= 0.05 else "not rejected" for p in pvalues]
    assert table.redundancy.isna().all()
    assert "nan" not in str(saved).split()
    assert saved.groups.empty if isinstance(saved, rfi.Screen) else saved.entangled == ()


@pytest.mark.parametrize("name", [name for name in ENTRIES if name.endswith(": model")])
def test_a_saved_model_answers_new_questions(name):
    model = pickle.loads(ENTRIES[name][0])
    if wald := ENTRIES.get(name.replace(": model", ": wald")):
        np.testing.assert_allclose(cases.numbers(cases.ask(model, "wald")), wald[1], atol=1e-8)
    else:
        fresh = cases.fit(*MODELS[name.partition(", ")[2].partition(":")[0]])
        expected = cases.ask(fresh, "calibrated").statistic
        assert cases.ask(model, "calibrated").statistic == pytest.approx(expected)


def test_the_pandas_2_fixture_needs_the_migration():
    assert b"pytz" in FIXTURES["format-1-pandas-2"]["dates: model"][0]


def test_the_fixture_that_was_shipped_with_the_first_release():
    (model, *results, _), expected = pickle.loads((SAVED / "format-1-plain.pickle").read_bytes())
    assert model.predict(simulate(3)).tolist() == pytest.approx(expected["predictions"])
    assert [result.pvalue for result in results] == expected["pvalues"]


@pytest.mark.parametrize("name", ["transforms", "clusters", "learner", "default"])
def test_a_new_pickle_names_only_public_classes(name):
    for pickled, _, _ in cases.entries({name: MODELS[name]}).values():
        strings = modules_and_names(pickled)
        assert {"rfinfer", type(pickle.loads(pickled)).__name__} <= strings
        assert type(pickle.loads(pickled)).__name__ in rfi.__all__
        assert not {string for string in strings if string.startswith(("rfinfer.", "pandas"))}
