"""Compare rfinfer with the usual model on random ordinary tables. It resumes."""

import argparse
import time
import warnings
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

import rfinfer as rfi
from studies import harness
from studies.ordinary import calls, tables

TABLE = Path(__file__).with_name("results.csv")
TABLES = 2_000
COLUMNS = [
    "seed", "table", "response", "design", "rows", "features", "kind", "call", "is_null",
    "test", "contrast", "usual", "faults", "message", "seconds",
]  # fmt: skip


def compare(seed, number, most_rows=tables.MOST_ROWS, show=lambda *parts: None):
    """One row of the results."""
    started = time.process_time()
    table, rng = tables.draw(seed, number, most_rows)
    other = str(rng.choice(calls.other_calls(table)))
    show(tables.cell_of(number), table.formula, table.options, f"df {table.df:.0f}")
    show(table.data.head())
    pvalues, faults, messages, model = {}, [], [], None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("always", rfi.RFInferWarning)
        for name, call in (calls.EVERY_TABLE | {other: calls.OTHER_CALLS[other]}).items():
            try:
                model = model or rfi.forest(table.formula, table.data, seed=number, **table.options)
                found = call(model, table, rng)
            except Exception as error:
                is_refusal = isinstance(error, rfi.RFInferError)
                faults.append(f"{name}: {'refused' if is_refusal else 'crashed'}")
                messages.append(f"{type(error).__name__}: {error}")
                continue
            show(name, found.detail)
            pvalues |= found.pvalues
            faults += [f"{name}: {fault}" for fault, occurs in found.faults.items() if occurs]
    show(*(warning.message for warning in caught), *messages, faults)
    return {
        "seed": seed,
        "table": number,
        **dict(zip(("response", "design"), tables.cell_of(number), strict=True)),
        "rows": table.layout.n,
        "features": len(table.features),
        "kind": table.kind,
        "call": other,
        "is_null": table.is_null,
        **pvalues,
        "faults": "; ".join(faults),
        "message": messages[0] if messages else "",
        "seconds": round(time.process_time() - started, 2),
    }


def resume(path, seed, count, workers):
    if not path.exists():
        pd.DataFrame(columns=COLUMNS).to_csv(path, index=False)
    done = pd.read_csv(path)
    if (done.seed != seed).any():
        raise SystemExit(f"{path} holds another seed's tables. Delete it, or name other --results.")
    missing = sorted(set(range(count)) - set(done.table))
    tasks = (delayed(compare)(seed, number) for number in missing)
    for row in Parallel(workers, return_as="generator")(tasks):
        row = pd.DataFrame([row], columns=COLUMNS)
        row.to_csv(path, mode="a", header=False, index=False, float_format="%.4g")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=TABLES)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--seed", type=int, default=harness.REPORTING_SEED)
    parser.add_argument("--results", type=Path, default=TABLE, help="delete it to start afresh")
    parser.add_argument("--show", type=int, nargs="+", help="print these tables' numbers instead")
    args = parser.parse_args()
    for number in args.show or ():
        compare(args.seed, number, show=lambda *parts: print(*parts, sep="\n"))
    if not args.show:
        resume(args.results, args.seed, args.tables, args.workers)


if __name__ == "__main__":
    main()
