import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import rfinfer as rfi
from rfinfer.formula import Hypothesis, Variable, parse_study
from tests.helpers import refused

COLUMNS = ["y", "a", "b", "c", "d"]


def read(text, columns=COLUMNS):
    parsed = parse_study(text, columns, columns)
    return Hypothesis.build(parsed.checked_response(), parsed.features, parsed.terms)


@pytest.mark.parametrize(
    ("right", "factors", "components"),
    [
        ("a + b + c", "a b c", "a b c"),
        ("(a + b) + (c + d)", "ab cd", "ab cd"),
        ("(a + b) + c", "ab c", "ab c"),
        ("partial(a, b | c + d)", "a b cd", "acd bcd"),
        ("partial (a, b)", "a b", "a b"),
        ("partial(a, b + c | d)", "a bc d", "ad bcd"),
        ("partial(a, b, c | d)", "a b c d", "ad bd cd"),
        ("a + b | c + d", "a b cd", "acd bcd"),
        ("significance(a + b | c + d)", "ab cd", "cd"),
        ("significance(a)", "a", ""),
        ("a:c + b:c", "a c b", "ac cb"),
        ("a*c + b*c", "a c b", "ac cb"),
        ("(a + c) + (b + c)", "a c b", "ac cb"),
        ("(a + b + c)^2", "a b c", "ab ac bc"),
        ("(a + b + c)**2 - a:b", "a b c", "ac bc"),
        ("((a + b) + c + d)^2", "ab c d", "abc abd cd"),
        (".", "a b c d", "a b c d"),
        (".-d", "a b c", "a b c"),
        ("partial(a, b | .)", "a b cd", "acd bcd"),
        ("partial(a, b | . - d)", "a b c", "ac bc"),
        ("significance(. | a)", "bcd a", "a"),
    ],
)
def test_each_form_gives_its_factors_and_components(right, factors, components):
    hypothesis = read(f"y ~ {right}")
    names = ["".join(factor) for factor in hypothesis.factors]
    assert " ".join(names) == factors
    assert " ".join("".join(names[f] for f in c) for c in hypothesis.components) == components


@pytest.mark.parametrize(
    ("right", "words"),
    [
        ("a + (b + c)", "a and (b, c) do not interact in their effect on y"),
        ("partial(a, b | c)", "a and b do not interact in their effect on y, given c"),
        ("significance(a + b | c)", "y does not depend on a or b, given c"),
        ("(a + b + c)^2", "y has no interactions beyond those within (a, b), (a, c) and (b, c)"),
    ],
)
def test_the_null_in_words(right, words):
    assert str(read(f"y ~ {right}")).startswith(f"{words}: F(")


@pytest.mark.parametrize(
    ("formula", "marked", "remedy"),
    [
        ("y ~ a + + b", "+ b", "Expected a column name"),
        ("y ~ (a + b", "(a + b", r"Add the missing \)"),
        ("y ~ a + b)", ")", "closes nothing"),
        ("y ~ a + `b", "`b", "never closed"),
        ("y ~ a b + c", "b + c", "backticks"),
        ("y ~ a, b", ", b", r"Join features with \+"),
        ("y = a + b", "= a + b", "with ~"),
        ("y ~ a / b + c", "/ b + c", r"I\(a / b\)"),
        ("y ~ a + b - 1", "1", "intercept"),
        ("y ~ a^2 + b", "2 + b", r"I\(a\*\*2\)"),
        ("y ~ I(a^2) + b", "I(a^2) + b", r"written \*\*"),
        ("y ~ partial(a + b | c)", "partial(a + b | c)", "commas"),
        ("y ~ partial(a, b | c | d)", "| d)", r"Use one \|"),
        ("y ~ partial(a, b | a)", "| a)", "both tested and conditioned"),
        ("y ~ significance(a) + b", "+ b", "stands alone"),
        ("y ~ (a + b):c + d", ":c + d", r"a:c \+ b:c"),
        ("y ~ a*b + c - a", "- a", "wider term"),
    ],
)
def test_a_syntax_error_marks_the_place_and_suggests_a_fix(formula, marked, remedy):
    with refused(remedy) as caught:
        read(formula)
    *_, shown, marker = str(caught.value).splitlines()
    assert shown[marker.index("^") :] == marked


@pytest.mark.parametrize(
    ("right", "suggestion"),
    [("a", r"y ~ significance\(a\)"), ("a*b", r"y ~ a \+ b"), ("(a + b)", r"y ~ a \+ b")],
)
def test_a_null_that_restricts_nothing_suggests_another(right, suggestion):
    with refused(f"restricts nothing.*{suggestion}"):
        read(f"y ~ {right}")


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ " + "(" * 1000 + "a" + ")" * 1000 + " + b",
        "y ~ " + " + ".join(["a"] * 10_000),
        "y ~ (" + " + ".join(f"x{i}" for i in range(100)) + ")^50",
        "y ~ " + "*".join(f"x{i}" for i in range(100)),
        "y ~ " + " + ".join(f"x{i}:x{i + 1}" for i in range(31)),
        "y ~ I(" + "+".join(["a"] * 3000) + ") + b",
    ],
    ids=["depth", "length", "power", "product", "factors", "transform"],
)
def test_oversized_formulas_name_a_limit(formula):
    with refused("limit"):
        read(formula)


@settings(max_examples=200)
@given(
    names=st.lists(st.text(max_size=4), min_size=6, max_size=6, unique=True),
    terms=st.lists(st.sets(st.integers(0, 4), max_size=4), min_size=1, max_size=4),
)
def test_a_hypothesis_printed_and_parsed_again_is_the_same(names, terms):
    response, *features = map(Variable.of_column, names)
    widest = [term for term in terms if not any(term < other for other in terms)]
    used = features if all(t == widest[0] for t in widest) else None
    used = used or [features[index] for index in set().union(*terms)]
    assume(used)
    hypothesis = Hypothesis.build(response, used, [[features[i] for i in t] for t in terms])
    assert read(hypothesis.formula, names) == hypothesis


PIECES = [*"yab ~+-*:^|,.()[]{}`'\"\\%1\n", "partial(", "significance(", "log(", "Q(", "C(", "**"]
PIECES += ["offset(a)", "(1|", "cluster(", "cbind(", "s("]


@pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")
@settings(max_examples=1500)
@given(st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
def test_any_string_parses_or_raises_our_error(text):
    for formula in (text, f"y ~ {text}", f"y ~ b + {text}"):
        try:
            hypothesis = read(formula)
        except rfi.RFInferError as error:
            assert len(str(error)) > 20
        else:
            assert hypothesis.tested_factors
