"""Data that cannot be used as they are give a message that names the cause."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rfinfer as rfi
from tests.helpers import METHODS, fit, refused, run, warned


def as_text(form):
    return lambda d: d.assign(a=(d.a * 100).map(form))


ERRORS = {
    "decimal comma": (as_text(lambda x: f"{x:.1f}".replace(".", ",")), r"'a'.*'63,7'.*decimal="),
    "spaced thousands": (as_text(lambda x: f"1 {x:03.0f}"), "'a' holds numbers as text"),
    "per cent": (as_text("{:.0f}%".format), r"'64%'.*C\(a\)"),
    "units": (as_text("{:.0f} kg".format), "'64 kg'"),
    "as category": (lambda d: as_text("{:.1f}%".format)(d).astype({"a": "category"}), "as text"),
    "stray mark": (lambda d: d.assign(a=[*d.a[:-1], "?"]), r"numbers as text, such as '\?'"),
    "iso dates": (as_text(lambda x: f"20{x % 99:02.0f}-03-01"), "dates.*pd.to_datetime"),
    "local dates": (as_text(lambda x: f"1 Mar 19{x % 99:02.0f}"), "dates.*'1 Mar 1964'"),
    "text identifier": (lambda d: d.assign(id=[f"r{i}" for i in d.index]), r"'id'.*\. - id"),
    "row numbers": (lambda d: d.assign(row=d.index[::-1]), r"'row'.*\. - row"),
    "duplicate name": (lambda d: d.rename(columns={"c": "a"}), "2 columns named 'a'"),
    "three classes": (lambda d: d.assign(y=d.kind), "'y' has 3 classes"),
    "infinite feature": (lambda d: d.assign(a=[np.inf, -np.inf, *d.a[2:]]), "'a' is inf.* 2 of"),
    "infinite response": (lambda d: d.assign(y=[np.inf, *d.y[1:]]), "'y' is inf.* 1 of"),
    "constant response": (lambda d: d.assign(y=2.5), r"'y' is constant \(2.5\)"),
    "constant feature": (lambda d: d.assign(kind="red"), r"'kind' is constant \(red\)"),
    "no rows left": (lambda d: d.assign(b=np.nan), "no rows left.*'b' is missing in 200"),
    "no rows": (lambda d: d[:0], "no rows left"),
    "too few rows": (lambda d: d[:5], "Too few rows: 5"),
    "lists": (lambda d: d.assign(a=[[1]] * len(d)), r"'a' holds values such as \[1\]"),
    "complex": (lambda d: d.assign(a=d.a * 1j), "'a' holds values such as"),
}


@pytest.mark.parametrize(("change", "message"), ERRORS.values(), ids=ERRORS)
def test_errors_at_every_entrance(frame, change, message):
    for method in METHODS:
        with refused(message):
            run("y ~ partial(a, b | .)", change(frame), method)
    with refused(message):
        fit("y ~ .", change(frame))


@pytest.mark.parametrize(
    ("header", "hint"),
    [("lenght", ""), ("Length", ""), ("length ", "padded"), ("\ufefflength", "byte-order mark")],
)
def test_a_near_miss_suggests_the_nearest_name(frame, header, hint):
    with refused(f"no column 'length'.*{hint}") as caught:
        run("y ~ length + b", frame.rename(columns={"a": header}))
    assert f"Did you mean {header!r}?" in str(caught.value)


def test_overrides_are_honoured(frame):
    data = frame.assign(dose=np.where(frame.a > 0.5, "1,5", "2,5"), day=frame.index)
    assert list(run("y ~ C(dose) + b", data).grid["C(dose)"].unique()) == ["1,5", "2,5"]
    assert run("y ~ partial(a, b | . - day - dose)", data).hypothesis.factors[2] == ("c", "kind")
    assert run("y ~ day + b", data).hypothesis.factors[0] == ("day",)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.assign(kind=d.kind.replace("blue", "Red ")), "'Red ', 'red'|'red', 'Red '"),
        (lambda d: d.assign(kind=d.kind.replace("blue", "n/a")), "'n/a'.*na_values"),
        (lambda d: d.assign(a=[-999, *d.a[1:]]), "'a' has 1 values of -999"),
        (lambda d: d[:45].assign(kind=d.c[:45]), "only 45 rows"),
        (lambda d: d.assign(kind=["rare"] * 3 + ["common"] * 197), "fewer than 5 rows"),
        (lambda d: d.assign(kind=d.a + d.c / 20), "almost no overlap"),
    ],
)
def test_doubts_are_warned_of_and_shown_in_the_summary(frame, method, change, message):
    with warned(message) as caught:
        result = run("y ~ a + kind", change(frame), method)
    assert caught[0].filename.endswith("helpers.py")
    assert str(caught[0].message) in " ".join(str(result).split())


def test_copies_and_nested_categories_cannot_be_tested(frame, method):
    data = frame.assign(copy=np.exp(frame.a), warm=frame.kind == "red")
    for formula in ("y ~ a + copy", "y ~ kind + warm", "y ~ significance(a | copy + b)"):
        with refused("cannot answer this"):
            run(formula, data, method)


def test_tied_levels_merge_and_df_follows(frame, method):
    three = run("y ~ a + b", frame.assign(a=np.floor(3 * frame.a)), method)
    assert list(three.grid.a.unique()) == [0, 1, 2]
    assert three.design.df == 2 * (three.grid.b.nunique() - 1)
    zeros = run("y ~ a + b", frame.assign(a=np.maximum(frame.a - 0.93, 0)), method)
    assert 2 <= zeros.grid.a.nunique() < zeros.grid.b.nunique()
    assert not zeros.grid.duplicated(["a", "b"]).any()


def test_a_noiseless_additive_response_is_not_rejected(frame, method):
    cells = frame.assign(b=np.floor(4 * frame.b))
    cells["y"] = 1e6 + 0.1 * cells.b + 0.7 * (cells.kind == "red")
    assert run("y ~ b + kind", cells, method, subsample=150).pvalue > 0.99


def test_an_exact_fit_is_reported_as_one(frame):
    result = run("y ~ a + b", frame.assign(y=0.1 * frame.a + 3 * frame.b + 1e6))
    assert result.pvalue == 1
    assert "fits the response exactly" in str(result)


@pytest.mark.parametrize(
    ("formula", "function"),
    [("y ~ a + b", "0.1 * a + 3 * b**2 + 1e6"), ("y ~ partial(a, b | c)", "a * c + b * c")],
)
def test_noiseless_curves_in_the_null_are_not_rejected(frame, formula, function):
    assert not run(formula, frame.assign(y=frame.eval(function))).reject()


@pytest.mark.parametrize("n_sites", [50, 200])
def test_many_categories_work_as_conditioning(method, n_sites):
    rng = np.random.default_rng(0)
    (a, b), site = rng.random((2, 1200)), rng.integers(n_sites, size=1200)
    data = pd.DataFrame({"a": a, "b": b, "site": [f"site {number}" for number in site]})
    data["y"] = 8 * (a - 0.5) * (b - 0.5) + np.sin(site) + rng.normal(0, 0.2, 1200)
    result = run("y ~ partial(a, b | site)", data, method)
    assert result.nobs == 1200
    assert result.pvalue < 1e-6 if method == "calibrated" else 0 <= result.pvalue <= 1


CELLS = [
    st.floats(-3, 3),
    st.floats(),
    st.sampled_from([0.0, 1.0, 1e-200, 1e140]),
    st.integers(0, 2),
    st.booleans(),
    st.sampled_from(["u", "v", "w", None]),
    st.sampled_from(["u", 1, 2.5, ""]),
    st.dates(),
]


@st.composite
def small_frames(draw):
    n_rows, rng = draw(st.integers(10, 40)), np.random.default_rng(draw(st.integers(0, 99)))
    pools = [draw(st.lists(draw(st.sampled_from(CELLS)), min_size=2, max_size=30)) for _ in "yabc"]
    columns = [[pool[i] for i in rng.integers(len(pool), size=n_rows)] for pool in pools]
    return pd.DataFrame(dict(zip("yabc", columns, strict=True)))


@pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")
@settings(max_examples=150)
@given(
    data=small_frames(),
    right=st.sampled_from(["a + b", "a + b | c", "significance(a)", "(a + b) + c", ".^2"]),
    options=st.sampled_from(
        [{"method": m} for m in METHODS]
        + [{"family": "binomial"}, {"family": "poisson"}, {"groups": "c"}]
    ),
)
def test_any_small_frame_gives_a_result_or_our_error(data, right, options):
    try:
        result = run(f"y ~ {right}", data, **options)
    except rfi.RFInferError:
        return
    assert 0 <= result.pvalue <= 1
    assert np.isfinite([result.statistic, result.df, result.effect_size]).all()
    assert "p-value" in str(result)
