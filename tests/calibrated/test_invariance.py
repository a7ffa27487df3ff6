"""How a table is written down must not change its test."""

import numpy as np
import pytest

from tests.helpers import assert_same, run, simulate

PAIR, ALONE = "y ~ partial(a, b | c + kind)", "y ~ significance(c | a + b + kind)"
REWRITTEN = {
    "units": lambda d: d.assign(y=1e6 * d.y - 3e7, a=d.a / 1e5 + 2, c=1e4 * d.c),
    "sign of the response": lambda d: d.assign(y=-d.y),
    "labels": lambda d: d.assign(kind=d.kind.map({"red": "a", "green": "c", "blue": "b"})),
    "order of the rows": lambda d: d.sample(frac=1, random_state=0),
    "order of the columns": lambda d: d.iloc[:, ::-1],
}


@pytest.mark.parametrize("change", REWRITTEN)
@pytest.mark.parametrize("formula", [PAIR, ALONE])
@pytest.mark.parametrize("assume", [None, "smooth"])
def test_a_rewritten_table_gives_the_same_test(change, formula, assume):
    data = simulate(300, interaction=0.3)
    results = [run(formula, table, assume=assume) for table in (data, REWRITTEN[change](data))]
    assert_same(*results, tolerance=1e-3)
    assert results[0].redundancy == pytest.approx(results[1].redundancy, abs=1e-3)


@pytest.mark.parametrize("change", [name for name in REWRITTEN if "sign" not in name])
def test_a_rewritten_table_gives_the_same_second_look(change):
    """Its trees draw rows in the response's order, so a change of sign does move it a little."""
    data = simulate(400, interaction=2)
    first, second = (run(PAIR, table) for table in (data, REWRITTEN[change](data)))
    assert first.pvalue < 1e-4
    assert_same(first, second, tolerance=1e-3)


def test_the_order_of_a_formula_does_not_matter(frame):
    assert_same(run(PAIR, frame), run("y ~ partial(b, a | kind + c)", frame))


@pytest.mark.parametrize("options", [{"groups": "site"}, {"family": "poisson"}, {"time": "day"}])
def test_a_large_table_scored_in_blocks_gives_one_answer_for_any_blocks(monkeypatch, options):
    data = simulate(20_500, interaction=0).assign(site=np.arange(20_500) % 77)
    data["day"] = np.arange(20_500)
    data["y"] = np.round(2 * (data.y + np.sin(data.day / 40) * ("time" in options)).abs())
    whole = run("y ~ partial(a, c | kind)", data, **options)
    monkeypatch.setattr("rfinfer.adjustment.samples._VALUES_PER_BLOCK", 1)
    assert_same(run("y ~ partial(a, c | kind)", data, n_jobs=2, **options), whole, 1e-4)
