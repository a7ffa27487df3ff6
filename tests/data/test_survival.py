import pickle

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.hazard_regression import PHReg

import rfinfer as rfi
from rfinfer.data import Table, describe_data, new_baselines, split_by_time
from rfinfer.formula import FOLLOW_UP
from rfinfer.saving.records import from_plain, to_plain
from tests.data.loaders import dataset
from tests.helpers import refused, run, warned


@pytest.fixture
def trial():
    return rfi.datasets.load_gbsg()


@pytest.mark.parametrize(
    "response",
    [
        "Surv(time, status)",
        "Surv(time, status + 1)",
        "Surv(time, coded)",
        "Surv(time, coded == 2)",
        "Surv(time, `is dead`)",
        "Surv(time, fate == 'dead')",
        "Surv(event=status, time=time)",
        "Surv(time, time2=status, type='right')",
        "Surv(elapsed, status)",
    ],
)
def test_every_spelling_gives_the_same_spells(trial, response):
    trial["coded"], trial["is dead"] = trial.status + 1, trial.status.astype("boolean")
    trial["fate"] = np.where(trial.status, "dead", "alive")
    trial["elapsed"] = pd.to_timedelta(trial.time, "D")
    ours = dataset(f"{response} ~ age + nodes", trial)
    rows = trial.iloc[ours.source_rows]
    assert (ours.family, ours.response_labels) == ("cox", ())
    np.testing.assert_array_equal(ours.y, rows.status)
    np.testing.assert_array_equal(ours.spells.T, [np.full(686, -np.inf), rows.time])


def test_late_entry_and_strata_stay_out_of_the_dot(trial):
    trial["entry"] = trial.time // 3
    ours = dataset("Surv(entry, time, status) ~ . + strata(meno) + strata(grade > 1)", trial)
    rows = trial.iloc[ours.source_rows]
    assert [v.name for v in ours.variables] == ["age", "size", "nodes", "pgr", "er", "hormon"]
    np.testing.assert_array_equal(ours.spells, rows[["entry", "time"]])
    keys = list(zip(rows.meno, rows.grade > 1, strict=True))
    assert [ours.baseline_labels[code] for code in ours.baselines] == keys
    part = ours.subset(np.arange(685, 600, -1))
    assert [part.baseline_labels[code] for code in part.baselines] == keys[:600:-1]
    facts = describe_data(ours)
    assert facts["Events"] == "299 (an event is status = 1)"
    assert facts["Baseline hazards"] == "4 (meno, grade > 1)"

    saved = from_plain(pickle.loads(pickle.dumps(to_plain(ours))))
    new = new_baselines(saved, Table({"meno": [1, None], "grade": [1, 2]}), {})
    assert (ours.baseline_labels[new[0]], new[1]) == ((1, False), -1)
    with refused("no baseline"):
        new_baselines(saved, Table({"meno": [7], "grade": [1]}), {})


def test_the_coding_of_events_is_read_from_the_whole_column(trial):
    trial["coded"] = trial.status + 1
    trial.loc[trial.status == 1, "age"] = np.nan
    with refused("no events"):
        dataset("Surv(time, coded) ~ age", trial)


def test_spells_break_ties_and_tell_rows_apart(trial):
    formula = "Surv(time, status) ~ meno + hormon"
    shuffled = dataset(formula, trial.sample(frac=1, random_state=0))
    np.testing.assert_array_equal(shuffled.spells, dataset(formula, trial).spells)
    assert not shuffled.doubts
    with warned("repeat another row"):
        dataset("Surv(time, status) ~ age + pgr", pd.concat([trial, trial]))


def test_a_time_of_zero_and_a_table_without_censoring_are_fine(trial):
    ours = dataset("Surv(time - 8, status >= 0) ~ age", trial)
    assert (ours.spells[:, 1].min(), ours.is_too_small) == (0, False)
    some = dataset("Surv(time, status) ~ age", trial)
    assert some.subset(np.flatnonzero(some.y == 0)).is_too_small


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("Surv(time - 100, status) ~ age", {}, "negative in"),
        ("Surv(age, time, status) ~ nodes", {}, "stop is not after the start"),
        ("Surv(time, status * 0) ~ age", {}, "no events"),
        ("Surv(time, grade) ~ age", {}, r"competing risks.*Surv\(time, grade == 3\)"),
        ("Surv(time, fate) ~ age", {}, r"Surv\(time, fate == 'dead'\)"),
        ("Surv(status, time) ~ age", {}, "last argument"),
        ("Surv(day, status) ~ age", {}, "Subtract the date"),
        ("Surv(time, statis) ~ age", {}, "Did you mean 'status'"),
        ("Surv(time, status, type='left') ~ age", {}, "Only right-censored"),
        ("Surv(time, status, origin=3) ~ age", {}, "cannot take origin="),
        ("Surv(age, er, time, status) ~ age", {}, "not the arguments"),
        ("Surv(time, status) ~ age + log(time)", {}, "both sides"),
        ("age ~ Surv(time, status)", {}, "is a response"),
        ("Surv(time, status) ~ age", {"family": "gaussian"}, "Leave family out"),
        ("time ~ age", {"family": "cox"}, "needs a response such as"),
        ("time ~ age + strata(meno)", {}, "own baseline hazard"),
        ("time ~ proportional(age)", {}, "about hazards"),
        ("Surv(time, status) ~ age + strata(er, pgr)", {}, "most events are alone"),
    ],
)
def test_bad_survival_responses_are_explained(trial, formula, options, message):
    trial["fate"] = np.where(trial.status, "dead", "alive")
    trial["day"] = pd.to_datetime(trial.time, unit="D")
    with refused(message):
        dataset(formula, trial, **options)


def test_the_papers_methods_and_other_families_refuse_it(trial):
    with refused(r"Surv\(\) response cannot be honoured"):
        run("Surv(time, status) ~ age + nodes", trial, "wald")
    with refused("belongs to"):
        dataset("Surv(time, status) ~ age", trial).with_family("binomial")


@pytest.mark.parametrize("response", ["Surv(time, status)", "Surv(time // 2, time, status)"])
def test_splitting_by_time_keeps_the_partial_likelihood(trial, response):
    whole = dataset(f"{response} ~ nodes + hormon", trial, weights="size")
    pieces = split_by_time(whole)

    def likelihood(data):
        entry = data.spells[:, 0].clip(min=0) + 0.5  # statsmodels counts a row at its entry
        model = PHReg(data.spells[:, 1], data.values[:, :2], data.y, entry=entry)
        return model.loglike(np.array([0.05, -0.1]))

    assert likelihood(pieces) == pytest.approx(likelihood(whole))
    assert pieces.column_of(FOLLOW_UP.name) == 2
    events = pd.Series(pieces.spells[:, 1])[pieces.y > 0].groupby(pieces.values[pieces.y > 0, 2])
    assert events.size().between(47, 53).tolist() == [True] * 6
    np.testing.assert_allclose(events.median().index, events.median(), rtol=0.03)
    assert describe_data(pieces) == describe_data(whole)


def test_few_distinct_times_give_few_periods(trial):
    pieces = split_by_time(dataset("Surv(1 + (time > 100), status) ~ nodes", trial))
    assert set(pieces.values[:, -1]) == {1, 2}
    with refused("Every event is at time 1"):
        split_by_time(dataset("Surv(2 - status, status) ~ nodes", trial))
