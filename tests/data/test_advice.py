"""A message names the real cause, its remedy works, and sound data get no warning."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.helpers import assert_same, fit, refused, run, simulate, warned


def wald(formula, data):
    return run(formula, data, "wald", grid=2)


def loaded(formula, data, **options):
    return fit(formula, data, n_trees=8, **options)


def removal(caught):
    return re.search(r"with \.((?: - \w+)+)", str(caught))[1]


@pytest.mark.parametrize(
    "repeat",
    [
        lambda d: pd.concat([d] * 3),
        lambda d: pd.concat([d, d[:50]]),
        lambda d: pd.concat([d.assign(y=d.y > 1)] * 2),
        lambda d: pd.concat([d.assign(a=d.a > 0.5, b=d.kind)] * 2),
    ],
)
def test_repeated_rows(frame, repeat):
    data = repeat(frame)
    with warned(f"{len(data) - 200} of {len(data)} rows repeat.*drop_duplicates"):
        loaded("y ~ a + b", data)
    loaded("y ~ a + b", data.drop_duplicates())
    loaded("y ~ a + b", data.reset_index(), groups="index")


@pytest.mark.parametrize("seed", range(4))
def test_discrete_and_skewed_data_raise_no_alarm(seed):
    rng, data = np.random.default_rng(seed), simulate(1000, seed)
    data = data.assign(a=np.floor(5 * data.a), b=np.floor(30 * data.b))
    zero_inflated = rng.gamma(2, size=1000) * (rng.random(1000) < 0.2)
    rare = rng.random(1000) < 0.03
    for y in (data.y.round(1), rng.poisson(2, 1000), rare, zero_inflated, rng.lognormal(size=1000)):
        loaded("y ~ a + b + kind", data.assign(y=y))


@pytest.mark.parametrize(
    "codes", [[-99999] * 5, [9998] * 5, [99] * 5, [-998, -999, -999], [1000], [55, 70, 4000]]
)
def test_a_few_responses_that_hold_the_variance(frame, codes):
    frame.loc[: len(codes) - 1, "y"] = codes
    with warned("mark (it|them) as missing") as caught:
        loaded("y ~ a + b", frame)
    assert len(caught) == 1
    assert all(str(code) in str(caught[0].message) for code in codes)


def test_codes_in_a_feature(frame):
    with warned("'a' has 3 values of -999, -998"):
        loaded("y ~ a + b", frame.assign(a=[-998, -999, -999, *frame.a[3:]]))
    loaded("y ~ a + b", frame.assign(a=np.floor(100 * frame.a), b=-np.floor(100 * frame.b)))


def test_a_bar_in_parentheses_gives_both_readings(frame):
    data = frame.assign(subject=frame.index % 40)
    with warned(r"lme4, write \(1 \+ b \| subject\).*write \(b \+ subject\)"):
        result = wald("y ~ a + (b | subject)", data)
    assert "lme4" in result.warnings[0]
    assert_same(result, wald("y ~ a + (b + subject)", data))


def test_a_column_of_names(frame):
    data = frame.assign(name=[f"car {i % 150}" for i in frame.index])
    with warned("'name' has 150 categories in 200 rows") as caught:
        loaded("y ~ .", data)
    loaded("y ~ ." + removal(caught[0].message), data)


@pytest.mark.parametrize("first", ["c", "kind", "id"])
def test_trailing_commas(frame, first):
    data = frame.assign(id=frame.index + 1)[[first, "y", "a", "b"]].assign(last=frame.c**2)
    header, *lines = data.to_csv(index=False).splitlines()
    text = "\n".join([header, *(f"{line}," for line in lines)])
    with warned("index_col=False"):
        loaded("y ~ a", pd.read_csv(io.StringIO(text)))
    loaded("y ~ a", pd.read_csv(io.StringIO(text), index_col=False))
    loaded("y ~ a", frame.assign(notes=np.nan).sample(100, random_state=0))


def test_the_columns_that_cost_the_rows_are_blamed(frame):
    data = frame.assign(pool=frame.c.where(frame.index < 60), fence=frame.a.where(frame.index > 30))
    data = data.assign(street=frame.index > 100, b=frame.b.where(frame.index != 40))
    with refused('missing="keep"') as caught:
        loaded("y ~ .", data.assign(fence=data.fence.where(data.index < 90)))
    assert removal(caught.value) == " - fence - pool"
    assert "street" not in str(caught.value)
    assert loaded("y ~ . - fence - pool", data).nobs == 199
    assert loaded("y ~ .", data, missing="keep").nobs == 200
    with warned("141 of 200 rows were dropped for missing values: 'pool' is missing in 140. "):
        loaded("y ~ b + pool", data)
    assert loaded("pool ~ b", data).nobs == 59
    with warned("'fence' is missing in 31"):
        loaded("y ~ fence", data.assign(y=data.y.where(data.index < 100)))


@pytest.mark.parametrize("formula", ["y ~ a + b", "y ~ log(a) + b"])
def test_index_levels_and_header_levels(frame, formula):
    with refused(r"reset_index\(\)"):
        loaded(formula, frame.set_index(["a", "kind"]))
    data = frame.set_axis(pd.MultiIndex.from_product([frame.columns, [""]]), axis=1)
    with refused("MultiIndex") as caught:
        loaded(formula, data)
    exec(str(caught.value).partition("Flatten it: ")[2], {"data": data})
    loaded(formula, data)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ s(a) + s(b, k=5)", r"any function.*Write y ~ a \+ b\."),
        ("y ~ te(a, b)", r"Write y ~ a:b .*write a \+ b"),
        ("y ~ s(a, by=kind) + ti(b, c)", r"Write y ~ a:kind \+ b:c "),
        ("Surv(y, c) ~ a + tt(a)", "write proportional"),
        ("Hist(y, c) ~ a + b", r"Write a censored response as Surv"),
        ("kind ~ a + b", 'family="multinomial", or family="ordinal"'),
    ],
)
def test_other_packages_formulas(frame, formula, message):
    for enter in (wald, loaded):
        with refused(message):
            enter(formula, frame)


@pytest.mark.parametrize("formula", ["y ~ a + b", "y ~ .", "log(y + 9) ~ a + b"])
@pytest.mark.parametrize("units", ["kg,,mm", "kg,m/s,mm"])
def test_a_row_of_units(frame, formula, units):
    text = frame[["y", "a", "b"]].to_csv(index=False).replace("\n", f"\n{units}\n", 1)
    with refused(r"first row is 'kg'.*skiprows=\[1\]"):
        loaded(formula, pd.read_csv(io.StringIO(text)))
    loaded(formula, pd.read_csv(io.StringIO(text), skiprows=[1]))


def test_a_unit_above_two_values_is_not_a_third_category(frame):
    with refused("first row is 'yes/no'"):
        loaded("y ~ a + flag", frame.assign(flag=["yes/no", *"01" * 99, "1"]))


def test_consecutive_years_are_not_an_identifier(frame):
    assert "Year" in loaded("y ~ .", frame.assign(Year=1800 + frame.index)).features


def test_one_warning_lists_all_the_features_that_overlap(frame):
    with warned(r"'a' \(99%\) follows from 'c'; 'c' \(99%\) follows from 'a'") as caught:
        wald("y ~ a + b + c", frame.assign(c=frame.a + frame.c / 10))
    assert len(caught) == 1


@pytest.mark.parametrize("dtype", [bool, int])
def test_a_full_set_of_dummies(frame, dtype):
    data = pd.get_dummies(frame, dtype=dtype)
    with refused("this: 'kind_red', 'kind_blue', 'kind_green' are a full set.*original") as caught:
        wald("y ~ significance(kind_red | .)", data)
    assert wald(f"y ~ significance(kind_red | .{removal(caught.value)})", data).nobs == 200


@pytest.mark.parametrize("stray", ["female.", "femal", "\uff4d\uff41\uff4c\uff45"])
def test_one_stray_label(frame, stray):
    data = frame.assign(sex=[stray, *np.where(frame.c[1:] > 0.5, "female", "male")])
    with warned(f"'sex'.*'{stray}'"):
        loaded("y ~ a + sex", data)
    with refused(f"'sex'.*Only 1 rows have '{stray}'"):
        loaded("sex ~ a", data)


@pytest.mark.parametrize("path", ["data.csv", Path("data.csv"), io.StringIO("y,a")])
def test_a_file_is_not_a_table(path):
    with refused("read_csv"):
        loaded("y ~ a", path)


@pytest.mark.parametrize(
    ("effect", "null"),
    [("a:b", "partial(a, b)"), ("y ~ a*b", "partial(a, b)"), ("a:b:c", "partial(a, b, c)")],
)
def test_a_models_test_of_an_effect_suggests_the_null(frame, effect, null):
    model = fit("y ~ a + b + c", frame)
    with refused(re.escape(f"write {null}")):
        model.test(effect)
    assert model.test(null, method="wald", grid=2).hypothesis.factors[0] == ("a",)
