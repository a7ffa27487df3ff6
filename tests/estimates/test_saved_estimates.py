import lzma
import pickle
from pathlib import Path

import numpy as np
import pytest

from tests.estimates.old_estimates import PATH, as_text
from tests.helpers import fit, simulate

ENTRIES = pickle.loads(lzma.decompress(PATH.read_bytes()))


@pytest.mark.parametrize("name", ENTRIES)
def test_an_old_estimate_keeps_its_table_and_prints_and_plots(name):
    pickled, table = ENTRIES[name]
    opened = pickle.loads(pickled)
    for estimate in (opened, pickle.loads(pickle.dumps(opened))):
        assert as_text(estimate) == table
        assert "0.2.0" in str(estimate.summary())
    assert np.ravel(opened.plot())[0].has_data()


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_model_gives_the_estimates_of_a_new_one(version):
    from tests.saved import cases

    path = Path(__file__).parents[1] / "saved" / f"format-{version}-pandas-3.pickle.xz"
    old = pickle.loads(pickle.loads(lzma.decompress(path.read_bytes()))["clusters: model"][0])
    expected = cases.fit(*cases.MODELS["clusters"]).contrast().tidy()
    np.testing.assert_allclose(
        old.contrast().tidy()[["estimate", "se"]], expected[["estimate", "se"]]
    )


def test_a_table_of_hazard_ratios_survives_saving():
    data = simulate().assign(y=lambda d: np.exp(d.y), event=lambda d: d.c < 0.8)
    every = fit("Surv(y, event) ~ a + kind", data).contrast(scale="ratio")
    opened = pickle.loads(pickle.dumps(every))
    assert (as_text(opened), str(opened.summary())) == (as_text(every), str(every.summary()))
