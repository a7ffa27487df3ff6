import numpy as np
import pytest

from tests.helpers import fit, run
from tests.structure.tables import structure_of, table_of, text_of

ADVICE = "First: Another scale may do in place of terms. With "


@pytest.fixture(scope="module")
def table():
    """The effects add up for y, which is positive."""
    table = table_of("3.2 + a + b + c", 200, noise=0.1)
    return table.assign(grown=np.exp(table.y), square=table.y**2, root=np.sqrt(table.y))


@pytest.mark.parametrize(
    ("response", "better"),
    [
        ("grown", "log(grown)"),
        ("square", "sqrt(square)"),  # the log goes too far
        ("root", "I(root * root)"),
        ("log(y)", "y"),
        ("sqrt(y)", "y"),
        ("sqrt(grown)", "log(grown)"),
    ],
)
def test_a_scale_that_would_do_comes_first_and_has_been_tried(table, response, better):
    text = text_of(structure_of(table, f"{response} ~ a + b + c", max_order=2))
    pvalue = run(f"{better} ~ a + b + c", table).pvalue
    advice = f"{ADVICE}{better}, the test of additivity gives p = {pvalue:.2f}"
    assert advice[:-1] in text.partition("Formula:")[0]


def test_counts_whose_means_add_up_are_sent_to_their_own_scale(table):
    counts = table.assign(y=np.random.default_rng(0).poisson(40 * table.y))
    found = fit("y ~ a + b + c", counts, family="poisson").structure(max_order=2)
    assert f'{ADVICE}family="gaussian"' in text_of(found)


def test_a_scale_that_fails_is_not_advised():
    found = structure_of(table_of("5 + a + b + 2 * a * b", 200), "y ~ a + b + c")
    assert ADVICE not in text_of(found)
    assert "With log(y), additivity is rejected too" in text_of(found)


def test_a_response_with_negative_values_has_no_other_scale(table):
    found = structure_of(table.assign(y=table.grown - 30), "y ~ a + b + c", max_order=2)
    assert found.additive.reject()
    assert "With " not in text_of(found)


def test_a_test_speaks_of_multiplying_only_if_that_gave_its_rejection(table):
    assert "mainly reinforce one another" in text_of(run("grown ~ a + b + c", table))
    pair = run("y ~ a + b + c", table_of("a + b + c + 2 * a * b", 200))
    assert pair._outcome.reinforcement == 1
    assert "reinforce" not in text_of(pair)
