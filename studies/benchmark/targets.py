"""The aims for speed, each as a ratio of timings. A run prints them, and the manual does not."""

import numpy as np
import pandas as pd

from studies.benchmark import cases
from studies.benchmark.cases import MILLION, SMALL, SURVIVAL_SIZES

NEAR_LINEAR = 12  # for ten times the rows


def measured(now, earlier=None):
    """`earlier` holds another commit's timings, if there are any."""
    aims = [*(_against(earlier, now) if earlier else []), *_within(now)]
    rows = [
        [
            name,
            "not run" if np.isnan(value) else f"{value:.2f}",
            f"at {side} {bound}",
            "" if np.isnan(value) else "met" if _is_met(value, side, bound) else "MISSED",
        ]
        for name, value, side, bound in aims
    ]
    return pd.DataFrame(rows, columns=["Ratio", "Measured", "Aim", ""])


def _is_met(value, side, bound):
    return value >= bound if side == "least" else value <= bound


def _against(earlier, now):
    for case in cases.CASES:
        if case.is_compared:
            ratio = earlier.seconds(case.data, case.work) / now.seconds(case.data, case.work)
            aim = 2 if case.data == MILLION else 3
            yield f"{case.data}, {case.work}: earlier over current", ratio, "least", aim


def _within(now):
    yield f"{MILLION}: peak GB", now.peak_mb(MILLION, "one test") / 1024, "most", 2
    for data in cases.ON_TWO_WORKERS:
        for part in ("significance", "interactions"):
            one, two = (now.seconds(data, w, part) for w in ("analysis", "analysis, 2 workers"))
            if not one < 10:  # the aim is for long screens
                yield f"{data}, {part}: one worker over two", one / two, "least", 1.6
    for data in cases.ESTIMATED:
        for work in ("contrast", "importance"):
            ratio = now.seconds(data, work) / now.seconds(data, "analysis", "significance")
            yield f"{data}: {work} over significance", ratio, "most", 1
    for work in ("strict", "smooth"):
        ratio = now.seconds(SMALL, "bam") / now.seconds(SMALL, work)
        yield f"{SMALL}: bam over {work}", ratio, "least", 3
    fewer, more = SURVIVAL_SIZES
    ratio = now.seconds(fewer, "survival test") / now.seconds(fewer, "one test")
    yield f"{fewer}: survival over Gaussian", ratio, "most", 3
    for name, figure in {"time": now.seconds, "memory": now.peak_mb}.items():
        ratio = figure(more, "survival test") / figure(fewer, "survival test")
        yield f"survival, {name}: {more} over {fewer}", ratio, "most", NEAR_LINEAR
