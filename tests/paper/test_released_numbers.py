import json
from pathlib import Path

import numpy as np
import pytest

from tests.saved import cases

RELEASED = json.loads((Path(__file__).parents[1] / "saved/paper-numbers.json").read_text())


@pytest.mark.parametrize("name", cases.PAPER_OPTIONS)
def test_the_papers_methods_give_the_first_releases_numbers(name):
    np.testing.assert_allclose(cases.paper_numbers(name), RELEASED[name], rtol=1e-6, atol=1e-12)
