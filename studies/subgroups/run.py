"""Measure the level, coverage and power of subgroups(). It resumes."""

import argparse
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from joblib import Parallel, delayed

import rfinfer as rfi
from rfinfer.parallel import SERIAL, one_blas_thread
from rfinfer.subgroups.interaction import pvalue_of_interaction
from studies.harness import arguments, fresh_generator
from studies.subgroups.trials import FORMULA, MODIFIERS, SIZES, TRUTHS, trial

TABLE = Path(__file__).with_name("results.csv")
DATA_SETS, ESTIMATED_EVERY = 120, 10


def product_term(family, drawn, modifier):
    """Wald's p-value in the true model, which is told the form of every main effect."""
    table, arm = drawn.table, drawn.table.arm == "treated"
    x = np.column_stack([drawn.terms, arm, arm * drawn.terms[:, ["age", "sex"].index(modifier)]])
    if family == "cox":
        return sm.PHReg(table.y, x, table.event).fit().pvalues[-1]
    law = getattr(sm.families, family.capitalize())()
    return sm.GLM(table.y.to_numpy(), sm.add_constant(x), law).fit().pvalues[-1]


def true_effects(drawn, rows):
    """The mean effect among each subgroup's rows."""
    for name, own in rows.groupby("modifier", sort=False):
        values = drawn.table[name]
        if values.dtype.kind == "f":
            parts = np.split(values.argsort().to_numpy(), own.n.cumsum().to_numpy()[:-1])
        else:
            parts = [values == level for level in own.level]
        yield from (drawn.effects[part].mean() for part in parts)


def measured(family, truth, seed, replicate):
    drawn = trial(fresh_generator(seed, f"subgroups {family} {truth}", replicate), family, truth)
    response, options = ("Surv(y, event)", {}) if family == "cox" else ("y", {"family": family})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rfi.RFInferWarning)  # warned-of answers count too
        model = rfi.forest(FORMULA.format(response), drawn.table, seed=1, **options)
        row = _tested(model)
        if replicate % ESTIMATED_EVERY == 0:
            row |= _estimated(model, drawn, row)
    modifier = TRUTHS[truth][1]
    product = product_term(family, drawn, modifier) if modifier else np.nan
    return {"family": family, "truth": truth, "replicate": replicate, "product": product, **row}


def _tested(model):
    """The tests alone, which take a fifth of the time of the whole call."""
    adjuster, column_of = model._study.adjuster(None), model._data.column_of
    with one_blas_thread():
        pvalues = {
            name: pvalue_of_interaction(adjuster, [column_of("arm"), column_of(name)], SERIAL)
            for name in MODIFIERS
        }
    return pvalues | {"adjusted": min(len(pvalues) * min(pvalues.values()), 1)}


def _estimated(model, drawn, tested):
    rows = model.subgroups("arm").tidy()
    known = rows.dropna(subset="pvalue_interaction")
    assert np.allclose(known.pvalue_interaction, known.modifier.map(tested), rtol=1e-3)
    effects = [*true_effects(drawn, rows)]
    covering = (rows.lower <= effects) & (rows.upper >= effects)
    return {"intervals": rows.estimate.count(), "covering": covering.sum()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help='a regular expression for "family truth"')
    parser.add_argument("--data-sets", type=int, default=DATA_SETS, help="of each case")
    args = arguments(parser, TABLE)
    rows = pd.read_csv(args.table).to_dict("records") if args.table.exists() else []
    done = {(row["family"], row["truth"], row["replicate"]) for row in rows}
    jobs = [
        delayed(measured)(family, truth, args.seed, replicate)
        for replicate in range(args.data_sets)
        for family in SIZES
        for truth in TRUTHS
        if re.search(args.only, f"{family} {truth}") and (family, truth, replicate) not in done
    ]
    for count, row in enumerate(Parallel(args.n_jobs, return_as="generator")(jobs), start=1):
        rows.append(row)
        if count % 20 == 0 or count == len(jobs):
            pd.DataFrame(rows).to_csv(args.table, index=False, float_format="%.4g")
