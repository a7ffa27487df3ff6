"""Tables from the benchmark's timings."""

import pandas as pd

from studies.benchmark import on_tables, run

NAMES = {
    "trees": "rfinfer",
    "sklearn": "scikit-learn",
    "release": f"rfinfer {on_tables.RELEASE_VERSION}",
    "rpart": "rpart",
    "default_test": "one default test",
    "wald_test": 'one "wald" test',
    "mgcv_gam": "mgcv gam, REML",
    "mgcv_bam": "mgcv bam, discrete",
    "all_pairs": "all 45 pairs",
}
AIMS = {
    "whole analysis, diamonds": "at least 2",
    "significance, Ames": "at least 3",
    "a million rows, one test": "at least 0.67",
    "a million rows, fit and predict": "at least 0.67",
}


def timings():
    table = pd.read_csv(run.TABLE)
    return pd.DataFrame(
        {
            "Task": table.task,
            "Who": table.who.replace(NAMES),
            "Workers": table.threads,
            "Seconds (range)": [
                f"{row.seconds:.3g}" + f" ({row.fastest:.3g} to {row.slowest:.3g})" * (row.runs > 1)
                for row in table.itertuples()
            ],
            "Peak MB": table.peak_mb,
        }
    )


def ratios():
    seconds = pd.read_csv(run.TABLE).set_index(["task", "who", "threads"]).seconds
    test, screen_test = ("one test", "default_test", 1), ("screen", "default_test", 1)
    comparisons = [
        *(
            (
                f"ranger over rfinfer: {task}, {t} worker(s)",
                (task, "ranger", t),
                (task, "trees", t),
                aim,
            )
            for task in ("small trees", "large trees")
            for t, aim in [(1, "at least 3"), (2, "at least 2.5")]
        ),
        *(
            (f"{NAMES[who]} over one default test", ("one test", who, 1), test, "at least 1")
            for who in ("mgcv_gam", "mgcv_bam", "wald_test")
        ),
        *(
            (
                f"45 pairs on {t} worker(s) over one test",
                ("screen", "all_pairs", t),
                screen_test,
                "at most 15",
            )
            for t in (1, 2)
        ),
        (
            "1,000,000 rows over 100,000",
            ("1,000,000 rows", "default_test", 1),
            ("100,000 rows", "default_test", 1),
            "at most 12",
        ),
        (
            "import rfinfer over pandas and scipy.stats",
            ("import", "rfinfer", 1),
            ("import", "pandas, scipy.stats", 1),
            "at most 1.3",
        ),
    ]
    for task in on_tables.TASKS:
        for who in on_tables.contenders(task)[1:]:
            what, aim = f"{NAMES.get(who, who)} over ours: {task}", AIMS.get(task, "at least 1")
            comparisons.append((what, (task, who, 1), (task, "rfinfer", 1), aim))
    rows = [
        [what, f"{seconds[a] / seconds[b]:.1f}" if a in seconds else "not run", aim]
        for what, a, b, aim in comparisons
    ]
    return pd.DataFrame(rows, columns=["Ratio of median times", "Measured", "Aim"])


TABLES = {"timings": timings, "ratios": ratios}
