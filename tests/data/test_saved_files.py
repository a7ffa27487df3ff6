import io
import re

import pandas as pd
import pytest

import rfinfer as rfi
from tests.data.saved_files import FORMULAS, VARIANTS, load
from tests.helpers import assert_same, run


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_read_csv_gives_the_clean_result_or_names_the_cause(name, variant):
    save, cause = VARIANTS[variant]
    data = pd.read_csv(io.BytesIO(save(load(name)).encode()))
    try:
        result = run(FORMULAS[name], data)
    except (rfi.RFInferError, rfi.RFInferWarning) as message:
        assert cause is not None
        assert re.search(cause, str(message))
    else:
        assert_same(result, run(FORMULAS[name], load(name)))
