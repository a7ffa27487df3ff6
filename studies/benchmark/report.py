"""Tables from the benchmark's timings. Run it to write them into docs/performance.md."""

import numpy as np
import pandas as pd

from studies.benchmark import cases
from studies.benchmark.cases import MILLION, SCREENS, SMALL, Timings

NOT_RUN = "not run"


def shown(value):
    """To three figures, and never as a power of ten."""
    return NOT_RUN if np.isnan(value) else f"{float(f'{value:.3g}'):,g}"


def table(columns, rows):
    return pd.DataFrame(
        [[cell if isinstance(cell, str) else shown(cell) for cell in row] for row in rows],
        columns=columns,
    )


def analyses():
    now = Timings()
    rows = [
        [
            data,
            *(now.seconds(data, "analysis", part) for part in (*SCREENS, "predict")),
            now.seconds(data, "analysis"),
            now.peak_mb(data, "analysis"),
        ]
        for data in cases.ANALYSED
    ]
    ames = "Ames", "significance"
    rows.append(["Ames", now.seconds(*ames), "-", "-", "-", now.peak_mb(*ames)])
    calls = ["`significance()`", "`interactions()`", "`predict()`"]
    return table(["Table", *calls, "All three", "Peak MB"], rows)


def estimates():
    now, calls = Timings(), ("contrast", "importance")
    rows = [[data, *(now.seconds(data, call) for call in calls)] for data in cases.ESTIMATED]
    return table(["Table", *(f"`{call}()`" for call in calls)], rows)


def sizes():
    now, works = Timings(), {"one test": "Gaussian", "survival test": "Survival"}
    rows = [
        [size, response, now.seconds(size, work), now.peak_mb(size, work)]
        for size in (*cases.SURVIVAL_SIZES, MILLION)
        for work, response in works.items()
        if size != MILLION or work == "one test"
    ]
    return table(["Size", "Response", "Seconds", "Peak MB"], rows)


def peers():
    now = Timings()
    pairs = [
        *(
            (f"One {kind} test, {SMALL}", (SMALL, kind), "mgcv's `bam`", (SMALL, "bam"))
            for kind in ("strict", "smooth")
        ),
        (
            "Each feature, Saratoga",
            ("Saratoga", "analysis", "significance"),
            "hidimstat's CFI",
            ("Saratoga", "cfi"),
        ),
        ("Ranking pairs, Ames", ("Ames", "best pair"), "interpret's FAST", ("Ames", "fast")),
        (f"The paper's trees, {SMALL}", (SMALL, "trees"), "ranger", (SMALL, "ranger")),
    ]
    rows = [
        [work, ours := now.seconds(*own), peer, theirs := now.seconds(*other), theirs / ours]
        for work, own, peer, other in pairs
    ]
    return table(["Work", "rfinfer", "Peer", "Its seconds", "Peer over rfinfer"], rows)


def workers():
    now = Timings()
    names = {"analysis, 2 workers": "`n_jobs=2`", "analysis, Dask": "local Dask cluster"}
    rows = [
        [
            case.data,
            f"`{part}()`",
            names[case.work],
            seconds := now.seconds(case.data, case.work, part),
            now.seconds(case.data, "analysis", part) / seconds,
        ]
        for case in sorted(cases.CASES)
        if case.work in names
        for part in SCREENS
    ]
    return table(["Table", "Screen", "Two workers by", "Seconds", "Gain over one"], rows)


def machine():
    if not cases.MACHINE.exists():
        return pd.DataFrame({"Part": ["All"], "What was used": [NOT_RUN]})
    return pd.read_csv(cases.MACHINE)


TABLES = {
    f"speed {own.__name__}": own for own in (analyses, estimates, sizes, peers, workers, machine)
}

if __name__ == "__main__":
    from studies.report import DOCS, with_current_tables

    page = DOCS / "performance.md"
    page.write_text(with_current_tables(page.read_text()))
