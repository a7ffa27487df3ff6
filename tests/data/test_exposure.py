import numpy as np
import pandas as pd
import pytest

from tests.data.loaders import dataset
from tests.helpers import warned


def claims(shortest, longest, seed=0):
    rng = np.random.default_rng(seed)
    years, a = rng.uniform(shortest, longest, 400), rng.random(400)
    mean = years * np.exp(a)
    table = pd.DataFrame({"years": years, "a": a, "known": np.log(years)})
    return table.assign(count=rng.poisson(mean), cost=rng.gamma(3, mean))


@pytest.mark.parametrize(("shortest", "longest"), [(0.02, 1), (1, 5), (100, 1e6)])
@pytest.mark.parametrize(("response", "family"), [("count", "poisson"), ("cost", "gamma")])
def test_a_forgotten_log_is_warned_of(shortest, longest, response, family):
    table = claims(shortest, longest)
    with warned(r"write offset\(log\(years\)\)"):
        assert len(dataset(f"{response} ~ a", table, family, offset="years").doubts) == 1
    assert not dataset(f"{response} ~ a + offset(known)", table, family).doubts


def test_a_right_offset_is_not_doubted_when_a_feature_works_against_it():
    table = claims(3, 50)
    table["a"] = table.known + table.a / 2
    table["count"] = np.random.default_rng(1).poisson(20 * table.years * np.exp(-table.a))
    assert not dataset("count ~ a + offset(known)", table, "poisson").doubts


def test_a_name_excuses_only_what_could_be_a_log():
    table = claims(1, 30).assign(logins=lambda d: d.years.round(), logged=lambda d: d.known * 3)
    with warned(r"write offset\(log\(logins\)\)"):
        dataset("count ~ a + offset(logins)", table, "poisson")
    assert not dataset("count ~ a + offset(logged)", table, "poisson").doubts


def test_each_term_of_an_offset_is_judged():
    with warned("The offset 'years'"):
        dataset("count ~ a + offset(a) + offset(years)", claims(1, 3), "poisson")
