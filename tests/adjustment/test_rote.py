"""Labels and codes of many levels must not let the learner fit single rows."""

from unittest.mock import patch

import numpy as np
import pytest

from rfinfer.adjustment import Atom, columns_of
from rfinfer.adjustment.strict.codes import with_codes_shrunk
from tests.adjustment.building import adjuster_for, lines_fitted, null_class, uniform


def nodes_learned_from_noise():
    count = 0
    for seed in range(4):
        rng, table = uniform(seed, 600)
        table["state"] = [f"s{code}" for code in rng.integers(60, size=600)]
        adjuster = adjuster_for(table.assign(y=rng.normal(size=600)))
        fit, everything = adjuster.unrestricted, null_class(adjuster, list(table))
        count += len(adjuster.boosted(fit, everything, fit.working.residuals, 6)) - len(fit.terms)
    return count


def test_a_choice_among_many_labels_pays_for_their_number():
    with (
        patch("rfinfer.trees.shallow.subset_prices", np.zeros),
        patch("rfinfer.adjustment.strict.boxes.subset_prices", np.zeros),
    ):
        if_free = nodes_learned_from_noise()
    assert nodes_learned_from_noise() < if_free / 2


@pytest.mark.parametrize("spread", [0.5, 2])
def test_a_numbers_indicators_are_shrunk_as_random_effects_are(spread):
    rng, table = uniform(0, 1200, "ab")
    table["b"] = np.arange(1200) % 200
    table["y"] = rng.normal(0, spread, 200)[table.b] + rng.normal(size=1200)
    _, samples, fit = lines_fitted(table)
    free = {(Atom(1, "level", code),): 0.0 for code in samples.axes[1].codes}
    shrunk = with_codes_shrunk(free, samples.axes, fit, fit.working.residuals)
    # A prior is worth so many average rows, of which one in 200 holds each code.
    assert np.mean(list(shrunk.values())) / 200 == pytest.approx(1 / spread**2, rel=0.35)


def test_a_label_that_names_the_clusters_is_multiplied_with_nothing():
    rng, table = uniform(0, 600, "ab")
    unit = np.arange(600) % 30
    table["unit"] = [f"u{code}" for code in unit]
    table["y"] = rng.normal(0, 4, 30)[unit] * table.a + rng.normal(size=600)

    def products(**design):
        adjuster = adjuster_for(table, **design)
        place = adjuster.data.column_of("unit")
        held = map(columns_of, adjuster.unrestricted.terms)
        return sum(place in columns and len(columns) > 1 for columns in held)

    assert products() > 5
    assert products(formula="y ~ a + b + unit", groups="unit") == 0
