"""Held-out accuracy on real tables. It resumes from its table: delete rows to run them again."""

import argparse
import re
from pathlib import Path

import numpy as np
import pandas as pd

from studies.harness import REPORTING_SEED, generator
from studies.prediction import tables
from studies.prediction.forests import FORESTS, rfinfer

TABLE = Path(__file__).with_name("results.csv")
SPLITS = 5


def resume(sources, path, only=""):
    rows = pd.read_csv(path).to_dict("records") if path.exists() else []
    done = {(row["table"], row["split"], row["forest"]) for row in rows}
    for name, source in sources.items():
        table = tables.load(source)
        for split in range(SPLITS):
            train, test = tables.split(table, generator(REPORTING_SEED, name, split))
            for forest, run in FORESTS.items():
                if (name, split, forest) in done or not re.search(only, f"{name}: {forest}"):
                    continue
                seconds, predicted = run(train, test)
                r2 = 1 - np.mean((test.y - predicted) ** 2) / test.y.var(ddof=0)
                size = {"rows": len(train), "features": train.shape[1] - 1}
                key = {"table": name, "split": split, "forest": forest}
                rows.append({**key, **size, "r2": round(r2, 4), "seconds": round(seconds, 3)})
                pd.DataFrame(rows).to_csv(path, index=False)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help='a regular expression for "table: forest"')
    parser.add_argument("--tuning", type=Path, help="run the tuning tables, and write them here")
    args = parser.parse_args()
    rfinfer(*tables.split(tables.load(tables.TUNING["Auto"]), generator(0, "", 0)))  # late imports
    resume(tables.TUNING if args.tuning else tables.REPORTED, args.tuning or TABLE, args.only)
