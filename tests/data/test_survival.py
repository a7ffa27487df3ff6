import pickle

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.hazard_regression import PHReg

import rfinfer as rfi
from rfinfer.data import Table, describe_data, follow_up_times, new_baselines, split_by_time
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


def test_people_who_share_a_spell_are_no_copies(trial):
    twins = pd.concat([trial, trial]).assign(id=range(2 * len(trial)))
    assert not dataset("Surv(time, status) ~ age + pgr", twins, groups="id").doubts


@pytest.mark.parametrize("unit", [1e-15, 1, 1e15])
def test_times_that_differ_by_rounding_are_tied(unit):
    rng = np.random.default_rng(0)
    k, site = rng.integers(1, 4, 300), rng.integers(2, size=300)
    exact = pd.DataFrame({"t": k / 10 * unit, "site": site, "dead": rng.integers(2, size=300)})
    rounded = exact.assign(t=np.where(site, k * 0.1, k / 10) * unit * (1 + 1e-15 * site))
    ours, theirs = (dataset("Surv(t, dead) ~ site", table) for table in (rounded, exact))
    assert rounded.t.nunique() > 3
    np.testing.assert_array_equal(ours.spells, theirs.spells)


def test_a_start_meets_the_last_stop_and_an_instant_stays_a_spell():
    table = pd.DataFrame({"start": [0, 0.3, 0], "stop": [0.1 + 0.2, 1, 1e-9], "a": [1, 2, 3]})
    ours = dataset("Surv(start, stop, stop > 0) ~ a", pd.concat([table] * 5))
    assert np.unique(ours.spells, axis=0).tolist() == [[0, 1e-9], [0, 0.3], [0.3, 1]]


def test_durations_serve_as_times(trial):
    trial["elapsed"] = pd.to_timedelta(trial.time, "D")
    ours = dataset("Surv(elapsed, status) ~ age", trial)
    assert follow_up_times(ours, pd.Timedelta(weeks=52)) == follow_up_times(ours, 364) == [364]
    assert follow_up_times(ours, np.array([12, 48], "timedelta64[h]")) == [0.5, 2]
    with refused("whose unit is not known"):
        follow_up_times(dataset("Surv(time, status) ~ age", trial), pd.Timedelta(days=1))
    for bad in (-1, [], "1", True, np.nan, pd.Timedelta(days=-1), [1, np.timedelta64(1, "D")]):
        with refused("none negative"):
            follow_up_times(ours, bad)


@pytest.mark.parametrize(
    "event", ["failed_at.notna()", "~pd.isna(failed_at)", "cause == 'wear'", "blank.notna()"]
)
def test_censored_rows_may_have_no_cause(trial, event):
    trial["failed_at"] = pd.to_datetime(trial.time.where(trial.status == 1), unit="D")
    trial["cause"] = np.where(trial.status, "wear", None)
    trial["blank"] = trial.cause.fillna("")
    ours = rfi.forest(f"Surv(time, {event}) ~ age", trial)._data
    np.testing.assert_array_equal(ours.y, trial.status.iloc[ours.source_rows])
    assert (ours.n_rows, ours.competing) == (686, "")


def test_gaps_among_several_causes_are_censored_with_a_warning(trial):
    trial["cause"] = np.where(trial.status, np.where(trial.meno, "wear", "shock"), None)
    with warned("387 rows with no 'cause' count as censored"):
        ours = dataset("Surv(time, cause == 'wear') ~ age", trial)
    assert (ours.n_rows, ours.y.sum()) == (686, (trial.cause == "wear").sum())
    assert "'shock' in 'cause'" in ours.competing


@pytest.mark.parametrize("labels", [[0, 1], [1, 2], ["alive", "dead"]])
def test_a_gap_is_unknown_where_censoring_has_its_own_code(trial, labels):
    fate = trial.status.map(dict(enumerate(labels)))
    formula = f"Surv(time, fate == {labels[1]!r}) ~ age"
    assert dataset(formula, trial.assign(fate=fate[6:])).n_rows == 680
    with warned("300 of 686 rows were dropped"):
        dataset(formula, trial.assign(fate=fate[300:]))


def test_an_event_that_is_spelt_two_ways_is_warned_of(trial):
    trial["fate"] = np.where(trial.status, np.where(trial.meno, "dead", "Dead "), "alive")
    with warned("differ only by case"):
        dataset("Surv(time, fate == 'dead') ~ age", trial)


def test_only_one_cause_among_several_competes(trial):
    trial["cause"] = trial.status * (1.0 + trial.meno)
    assert "Rows with 0, 2 in 'cause'" in dataset("Surv(time, cause == 1) ~ age", trial).competing
    assert not dataset("Surv(time, cause > 0) ~ age", trial).competing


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
        ("Surv(time, fate) ~ age", {}, r"fate == 'alive'\) or Surv\(time, fate == 'dead'\)"),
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
