import io
import re
from functools import cache

import pandas as pd
import pytest

import rfinfer as rfi
from tests.data.saved_files import FORMULAS, OPTIONS, VARIANTS, load
from tests.helpers import assert_same, run


def run_on(name, data):
    return run(FORMULAS[name], data, **OPTIONS.get(name, {}))


@cache
def clean_result(name):
    return run_on(name, load(name))


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_read_csv_gives_the_clean_result_or_names_the_cause(name, variant):
    save, cause = VARIANTS[variant]
    data = pd.read_csv(io.BytesIO(save(load(name)).encode()))
    try:
        result = run_on(name, data)
    except (rfi.RFInferError, rfi.RFInferWarning) as message:
        assert cause is not None
        assert re.search(cause, str(message))
    else:
        assert_same(result, clean_result(name))
