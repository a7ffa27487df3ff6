"""Measure what structure() names, and how well it sizes that. It resumes."""

import argparse
import re
import time
import warnings
from itertools import combinations
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

import rfinfer as rfi
from studies.harness import arguments, fresh_generator
from studies.structure.cases import CASES
from studies.structure.laws import left_out
from studies.structure.rivals import RIVALS

TABLE = Path(__file__).with_name("results.csv")


def _pairs_in(terms):
    return {frozenset(pair) for term in terms for pair in combinations(term.split(":"), 2)}


def _covered(law, found):
    """Counts of the intervals that hold their true shares."""
    terms = [frozenset(term.split(":")) for term in found.tidy().term]
    whole, left = left_out(law, frozenset()), left_out(law, frozenset(terms))
    own = [max(left_out(law, frozenset(terms) - {term}) - left, 0) for term in terms]
    rows = pd.concat([found.shares, found.tidy()])
    holds = ((rows.lower <= [whole, left, *own]) & (rows.upper >= [whole, left, *own])).tolist()
    return {"covers_whole": int(holds[0]), "covers_left": int(holds[1]), "covers": sum(holds[2:])}


def measured(case, seed, replicate):
    draw = case.make(fresh_generator(seed, case.name, replicate))
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rfi.RFInferWarning)  # warned-of answers count too
        model = rfi.forest(draw.formula, draw.table, seed=1, **draw.options)
        found = model.structure()
    terms = found.tidy()
    listed = {*terms.term, *(term for own in terms.standins for term in own)}
    row = {
        "case": case.name,
        "replicate": replicate,
        "seconds": round(time.process_time() - start, 2),
        "terms": len(terms),
        "listed": len(listed),
        "needed": sum(terms.status == "needed"),
        "falsely_needed": sum(
            not _pairs_in([term]) <= draw.pairs for term in terms.term[terms.status == "needed"]
        ),
        "still_rejected": int(found.fit is not None and found.fit.reject()),
        "true_pairs": len(draw.pairs),
        "pairs_named": len(_pairs_in(terms.term)),
        "true_named": len(draw.pairs & _pairs_in(terms.term)),
        "true_listed": len(draw.pairs & _pairs_in(listed)),
    }
    if case.kind == "recall":
        x, y = draw.table[list(model.features)], draw.table[draw.formula.split()[0]]
        for name, rank in RIVALS.items():
            row[name] = len(draw.pairs.intersection(rank(x, y)[: len(draw.pairs)]))
    return row | (_covered(draw.law, found) if draw.law else {})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a regular expression for cases' names")
    parser.add_argument("--data-sets", type=int, help="of each case, in place of its own number")
    args = arguments(parser, TABLE)
    rows = pd.read_csv(args.table).to_dict("records") if args.table.exists() else []
    done = {(row["case"], row["replicate"]) for row in rows}
    jobs = [
        (case, args.seed, replicate)
        for case in CASES
        for replicate in range(args.data_sets or case.data_sets)
        if re.search(args.only, case.name) and (case.name, replicate) not in done
    ]
    jobs.sort(key=lambda job: job[2] / job[0].data_sets)  # so that a part is a fair sample
    for row in Parallel(args.n_jobs, return_as="generator")(delayed(measured)(*j) for j in jobs):
        rows.append(row)
        pd.DataFrame(rows).to_csv(args.table, index=False, float_format="%g")
