import pytest

import rfinfer as rfi
from rfinfer.results.inline import interval_phrase, pvalue_phrase
from tests.helpers import fit, refused, simulate, warned


@pytest.fixture(scope="module")
def model():
    return fit("y ~ a + b + kind", simulate())


@pytest.mark.parametrize(
    ("pvalue", "phrase"),
    [
        (0.0031, "p = 0.003"),
        (0.27, "p = 0.270"),
        (0.00096, "p < 0.001"),
        (0.04996, "p = 0.04996"),
        (0.0503, "p = 0.0503"),
        (0.05, "p = 0.050"),
        (1.0, "p > 0.999"),
    ],
)
def test_a_pvalue_is_never_zero_or_on_the_wrong_side_of_the_level(pvalue, phrase):
    assert pvalue_phrase(pvalue) == phrase


def test_digits_follow_the_interval_unless_they_are_given():
    assert interval_phrase([601.2, 499.4, 703.0], 0.9, None) == "601 (90% CI 499 to 703)"
    assert interval_phrase([0.99781, 0.9965, 0.999], 0.95, None).startswith("0.9978 (")
    assert interval_phrase([0.2, -0.001, 0.4], 0.95, 1, 0.2) == "0.2 (95% CI 0.0 to 0.4; p = 0.200)"
    with refused("digits=-1"):
        interval_phrase([0.2, 0.1, 0.4], 0.95, -1)


def test_a_hazard_ratio_reads_the_same_from_either_scale():
    model = rfi.forest("Surv(time, status) ~ hormon + nodes", rfi.datasets.load_gbsg(), seed=1)
    ratio = model.contrast("hormon", scale="ratio")
    (row,) = ratio.tidy().itertuples()
    phrase = f"HR {row.estimate:.2f} (95% CI {row.lower:.2f} to {row.upper:.2f}; p < 0.001)"
    assert ratio.inline() == model.contrast().inline("hormon") == phrase


def test_labels_choose_one_row(model):
    table = model.contrast()
    rows = table.tidy().set_index("contrast")
    for labels in [("kind", "red"), ("red",), ("red - blue",)]:
        assert table.inline(*labels, digits=4).startswith(f"{rows.estimate['red - blue']:.4f} (")
    for labels, fault in [((), "There are 4 rows"), (("kind",), "2 rows"), (("z",), "No rows")]:
        with refused(f"{fault}.*'kind', 'green - blue', 'green'"):
            table.inline(*labels)


def test_a_point_of_a_curve_is_chosen_by_its_values(model):
    with warned("left empty"):
        curve = model.effect("a", by="kind", values=[1 / 3, 0.5, 50])
    row = curve.tidy().query("kind == 'red'").iloc[0]
    phrase = f"{row.estimate:.3f} (95% CI {row.lower:.3f} to {row.upper:.3f})"
    assert curve.inline(1 / 3, "red", digits=3) == curve.inline(0.3333, "red", digits=3) == phrase
    with refused("no estimate for 'a', 50"):
        curve.inline(50, "red")


def test_a_test_a_screen_and_an_importance(model):
    screen = model.interactions()
    raw, adjusted = screen.tidy().set_index("term").loc["a:kind", ["pvalue", "pvalue_adjusted"]]
    assert screen["a:kind"].inline() == f"p = {raw:.3f}"
    assert screen.inline("kind:a") == f"adjusted {pvalue_phrase(adjusted)}"
    shares = model.importance()
    assert shares.inline("b", digits=3).startswith(f"{shares.tidy().estimate[1]:.3f} (95% CI ")


@pytest.mark.parametrize("adjust", ["fdr_tsbh", "fdr_tsbky"])
def test_a_two_stage_adjustment_says_that_it_holds_at_one_level(model, adjust):
    screen = model.significance(["a"], adjust=adjust)
    assert "holds only at 0.05" in str(screen)
    assert screen.inline("a") == "p < 0.001, rejected at a false discovery rate of 5%"
