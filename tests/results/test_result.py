import html

import numpy as np
import pytest
from statsmodels.iolib.summary import Summary

from tests.helpers import fit, refused, run, simulate

HOSTILE = ["<b>x</b>", "a_b & 5%", "$x$"]


def test_the_summary_has_what_a_reader_needs(penguins, method):
    extra = 300 * ((penguins.sex == "male") - 0.5) * (penguins.flipper_length_mm - 200)
    data = penguins.assign(body_mass_g=penguins.body_mass_g + extra)
    result = run("body_mass_g ~ partial(flipper_length_mm, sex | year)", data, method, seed=42)
    summary = result.summary()
    text = " ".join(summary.as_text().split())
    assert isinstance(summary, Summary)
    for expected in [
        "flipper_length_mm and sex do not interact in their effect on body_mass_g, given year",
        f"Statistic: {result.statistic:.4g}",
        "p-value:",
        "Scale: response",
        "333 used, 11 dropped",
        "sex = female, male",
        "Forest: 200",
        "Seed: 42",
        f"Verdict: {result.verdict}",
    ]:
        assert expected in text
    if method != "calibrated":
        assert f"df: {result.df} Critical value: {result.critical_value():.4g}" in text
    order = ["Null hypothesis", "p-value", "In plain words", "Effect size", "To see it", "Seed"]
    if method == "wald":  # which has no power with so few trees
        order = [label for label in order if label not in ("Effect size", "To see it")]
    assert sorted(order, key=text.index) == order
    assert repr(result) == str(result) == summary.as_text()
    assert result._repr_html_() == summary._repr_html_() == summary.as_html()


@pytest.mark.parametrize(("family", "scale"), [("binomial", "logit"), ("poisson", "log")])
def test_the_summary_names_the_link_scale(frame, family, scale):
    result = run("y ~ a + b", frame.assign(y=frame.y > 1.3), family=family)
    assert f"Scale: {scale} (" in " ".join(str(result).split())


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "wald"},
        {"method": "projection"},
        {"method": "projection", "cutoff": "simulated"},
    ],
)
def test_pvalue_critical_value_and_reject_agree(frame, options):
    result = run("y ~ a + b", frame, **options)
    sign = -1 if result.method == "projection" else 1
    for alpha in (0.001, 0.05, 0.5, 0.9, 0.999):
        beyond = sign * result.statistic > sign * result.critical_value(alpha)
        assert result.reject(alpha) == beyond == (result.pvalue <= alpha)
    with refused("alpha=5"):
        result.reject(5)


def test_tidy_and_grid(frame, method):
    result = run("y ~ se + b", frame.rename(columns={"a": "se"}), method)
    (row,) = result.tidy().itertuples()
    assert (row.hypothesis, row.pvalue, row.nobs) == ("y ~ se + b", result.pvalue, 200)
    assert list(result.grid) == ["se", "b", "weight", "null_fit", "departure", "se_"]
    assert (result.grid.se_ > 0).all()
    np.testing.assert_allclose(
        result.design.Z.T @ result.design.W @ result.grid.departure, 0, atol=1e-9
    )


def test_users_text_stays_text():
    data = simulate().replace(dict(zip(["red", "green", "blue"], HOSTILE, strict=True)))
    data = data.rename(columns=dict(zip(["y", "a", "kind"], HOSTILE, strict=True)))
    model = fit("`<b>x</b>` ~ `a_b & 5%` + `$x$`", data)
    for shown in (model, model.test("."), model.significance(), model.effect("a_b & 5%", by="$x$")):
        page, latex = shown.summary().as_html(), shown.summary().as_latex()
        assert "<b>" not in page
        assert all(html.escape(text) in page for text in HOSTILE)
        for escaped in (r"\textless{}b\textgreater{}", r"a\_b \& 5\%", r"\$x\$"):
            assert escaped in latex
