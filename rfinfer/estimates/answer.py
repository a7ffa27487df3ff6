"""Answer one question: fit, estimate, and say what the data could not support."""

import math
from typing import NamedTuple

import numpy as np

from ..adjustment import Adjuster
from ..data import Dataset
from ..data.spells import doubts_about_people
from ..errors import DataError, Doubt, listed, spelt
from ..parallel import Runner
from ..results.estimate_part import Part
from ..views.quantity import Quantity
from . import support
from .between import doubts_about_clusters
from .covariance import RowInfluence, row_influence
from .curves import check_cells
from .laws import simultaneous_level, tukey_adjusted
from .question import Question, has_levels, is_discrete
from .scales import Estimated, estimated
from .study import Study
from .working_model import fit_for, redundancy

_ROWS_FOR_RUGS = 1_000
_SEPARATED = (
    "rest on a cell with no events, or on features that predict the response perfectly{}. The "
    "data bound those on one side only, so report the interval, and not the estimate."
)
_BEYOND = (
    "lie far outside the range of the response{}. They average over combinations of features that "
    "no row has. Report a contrast, or leave out the features that go with this one."
)


class Answer(NamedTuple):
    """`warnings` are about these estimates, and `shared_warnings` about the table.

    The `correlation` and the rows' `influence` are for the estimates that are not empty.
    """

    part: Part
    warnings: list[Doubt]
    shared_warnings: list[str]
    notes: list[str]
    n_terms: float
    correlation: np.ndarray | None = None
    influence: RowInfluence | None = None


def answer(
    study: Study,
    question: Question,
    level: float,
    assume: str | None,
    runner: Runner,
    traces_rows: bool = False,
) -> Answer:
    data, part = study.data, unanswered(study, question)
    is_near = support.has_rows_nearby(data, question)
    if not is_near.any():
        raise _refusal(data, question, [support.FAR], assume)
    check_cells(study.ranks, [c for c in question.columns if has_levels(data, c)])
    adjuster = study.adjuster(assume)
    model = fit_for(adjuster, question)
    found = estimated(adjuster, model, question, is_near, runner)

    is_near = is_near.repeat(question.n_outcomes)
    why = np.full(len(is_near), support.FAR, dtype=object)
    why[is_near] = support.reasons(data, question, found, _is_clustered(adjuster))
    is_known = why == ""
    if not is_known.any() and (support.DETERMINED in why or support.FAR in why):
        raise _refusal(data, question, list(dict.fromkeys(why)), assume)
    kept, df = is_known[is_near], np.full(len(why), np.nan)
    for name, values in _columns(question, found, kept, level).items():
        part.estimates[name][is_known] = values[kept]
    df[is_known] = found.law.df[kept]

    warnings: list[Doubt] = []
    notes: list[str] = []
    # A default curve simply stops where its rows do.
    is_open = not question.is_chosen and not all(has_levels(data, c) for c in question.columns)
    for reason in dict.fromkeys(why[~is_known]):
        where = support.about(part.quantity.axes, part.points[why == reason])
        text = f"{np.sum(why == reason)} of {len(why)} estimates are left empty, since {reason}"
        doubt = Doubt("empty estimates", None, f"{text}{where}.")
        (notes if is_open and reason == support.FAR else warnings).append(doubt)
    is_separated = is_known.copy()
    is_separated[is_near] &= found.errors.is_separated
    if is_separated.any():
        where = support.about(part.quantity.axes, part.points[is_separated])
        text = f"{is_separated.sum()} of {len(why)} estimates {_SEPARATED.format(where)}"
        warnings.append(Doubt("separation", None, text))
    is_beyond = support.is_beyond_the_response(data, question, part.estimates["estimate"])
    if is_beyond.any():
        where = support.about(part.quantity.axes, part.points[is_beyond])
        text = f"{is_beyond.sum()} of {len(why)} estimates {_BEYOND.format(where)}"
        warnings.append(Doubt("extrapolation", None, text))
    shared = [*adjuster.doubts, *adjuster.doubts_about_order(question.column)]
    if not question.is_effect:
        shared += doubts_about_clusters(adjuster, found.fit, found.errors, question.column)
    if question.times is not None:
        shared += [data.competing] * bool(data.competing) + doubts_about_people(data)
    part = part._replace(redundancy=redundancy(model, adjuster, question.column), df=df)
    correlation, influence = found.errors.correlation, None
    if correlation is not None:
        correlation = correlation[np.ix_(kept, kept)]
    if traces_rows and kept.any():
        influence = row_influence(found.fit, found.errors.loadings[kept], adjuster.samples.all)
        influence = influence._replace(rows=data.source_rows)
    return Answer(part, warnings, shared, notes, model.fit.df, correlation, influence)


def unanswered(study: Study, question: Question) -> Part:
    """The question's rows, with every estimate empty."""
    data, columns = study.data, question.columns
    points, reference, pairs = question.points, None, None
    if question.has_pairs:
        pairs = np.array([question.values, question.references]).T
        points[:, 0] = np.resize(np.arange(len(pairs)), len(points))
    elif question.references is not None:
        reference = float(question.references[0])
    points = points.repeat(question.n_outcomes, axis=0)
    discrete = [is_discrete(data, column) for column in columns]
    if question.outcome is not None:
        points = np.column_stack([points, np.resize(question.outcomes, len(points))])
        discrete.append(question.times is None)
    features, labels = tuple(data.features[column] for column in columns), data.response_labels
    # Of two classes the second is modelled. More are set against the first.
    modelled = labels[1 if len(labels) == 2 else int(data.y.min())] if labels else None
    quantity = Quantity(
        kind="effect" if question.is_effect else "contrast",
        features=features,
        reference=reference,
        response=data.response.name,
        modelled_class=modelled,
        family=data.family,
        has_offset=data.offset is not None,
        adjusted_for=(
            *(v.name for v in data.variables if v.name not in [f.name for f in features]),
            *(f"fixed effects of {name}" for name in data.fixed_columns),
        ),
        scale=question.scale,
        outcome=question.outcome,
        is_link_of_effect=question.is_effect and question.is_on_link,
        pairs=pairs,
    )
    last = ("band_lower", "band_upper") if question.is_effect else ("pvalue",)
    names = ("estimate", "se", "lower", "upper", *last, *["pvalue_adjusted"] * question.has_pairs)
    estimates = {name: np.full(len(points), np.nan) for name in names}
    rows = data.values[study.ranks.some_rows(_ROWS_FOR_RUGS)][:, columns]
    averaging = "even" if question.is_slope or has_levels(data, question.column) else "local"
    averaging = "overlap" if question.is_one_comparison else averaging
    return Part(
        quantity, points, estimates, tuple(discrete), rows, 0.0, averaging, estimates["se"].copy()
    )


def _columns(
    question: Question, found: Estimated, is_known: np.ndarray, level: float
) -> dict[str, np.ndarray]:
    law, columns = found.law, {}
    if question.is_effect:
        wider = simultaneous_level(found.errors.model_correlation, is_known, level)
        columns["band_lower"], columns["band_upper"] = law.interval(wider)
    else:
        columns["pvalue"] = law.pvalues()
    if question.has_pairs:
        n_levels = len(np.union1d(question.points[:, 0], question.bases[:, 0]))
        n_sets = -(-int(is_known.sum()) // math.comb(n_levels, 2))
        columns["pvalue_adjusted"] = tukey_adjusted(columns["pvalue"], law.df, n_levels, n_sets)
    if question.scale == "ratio":
        law = law.mapped(lambda logs: (np.exp(np.clip(logs, -700, 600)),) * 2)
    columns["lower"], columns["upper"] = law.interval(level)
    return columns | {"estimate": law.values, "se": law.errors}


def _is_clustered(adjuster: Adjuster) -> bool:
    return len(adjuster.samples.all.sampling.copies) < adjuster.data.n_rows


def _refusal(data: Dataset, question: Question, why: list[str], assume: str | None) -> DataError:
    names = listed(data.features[column].name for column in question.columns)
    remedy = "Choose values within the data."
    if support.DETERMINED in why:
        smooth = spelt(python='assume="smooth"', r='assume = "smooth"')
        offer = f", or try {smooth} if they act smoothly" * (assume is None)
        remedy = f"Leave out the features that overlap{offer}."
    return DataError(
        f"The data cannot answer this for these values of {names}, since {', or '.join(why)}. "
        + remedy
    )
