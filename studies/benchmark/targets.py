"""The aims for speed, each as a ratio of timings. A run prints them, and the manual does not."""

import numpy as np
import pandas as pd

from studies.benchmark import cases
from studies.benchmark.cases import MILLION, SCREENS, SMALL, SURVIVAL_SIZES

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
    for data, work, is_compared in cases.CASES:
        if is_compared:
            parts, aim = (SCREENS, 1.5) if work == "analysis" else ((), 1)
            ratio = earlier.seconds(data, work, *parts) / now.seconds(data, work, *parts)
            yield f"{data}, {work}: earlier time over current", ratio, "least", aim
            ratio = now.peak_mb(data, work) / earlier.peak_mb(data, work)
            yield f"{data}, {work}: current memory over earlier", ratio, "most", 1


def _within(now):
    yield f"{MILLION}: peak GB", now.peak_mb(MILLION, "one test") / 1024, "most", 2
    for data, work, _ in cases.CASES:
        for part in SCREENS * work.startswith("analysis, "):
            one, two = (now.seconds(data, own, part) for own in ("analysis", work))
            if not one < 10:  # the aim is for long screens
                yield f"{data}, {work}, {part}: gain over one worker", one / two, "least", 1.6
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
