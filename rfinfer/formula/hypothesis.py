"""The one structure that every formula becomes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .. import limits
from ..errors import FormulaError
from ..saving import saved_as
from .variables import Variable

Group = tuple[Variable, ...]


@saved_as("hypothesis")
@dataclass(frozen=True, eq=False)
class Hypothesis:
    """The null hypothesis that F is a sum of functions, one per component.

    Attributes
    ----------
    factors : tuple of tuples of str
        Disjoint groups of features. Features that always occur together form one.
    components : tuple of tuples of int
        The factors that each function may depend on.
    """

    response: Variable
    groups: tuple[Group, ...]
    components: tuple[tuple[int, ...], ...]
    linear: Group = ()  # features that no component holds, and that enter as straight lines

    @classmethod
    def build(
        cls, response: Variable, features: Sequence[Variable], terms: Iterable[Iterable[Variable]]
    ) -> "Hypothesis":
        """Reduce `terms`, the feature sets that F may add up, to factors and components."""
        sets = list(dict.fromkeys(map(frozenset, terms))) or [frozenset()]
        widest = [term for term in sets if not any(term < other for other in sets)]
        if len(widest[0]) == len(features):
            raise _restricts_nothing(response, features)
        by_membership: dict[tuple[bool, ...], list[Variable]] = {}
        for feature in features:
            by_membership.setdefault(tuple(feature in t for t in widest), []).append(feature)
        groups = tuple(map(tuple, by_membership.values()))
        remedy = "Group features with parentheses, or test a few given the rest."
        limits.check(len(groups), limits.FACTORS, "factors", remedy)
        components = tuple(
            tuple(index for index, group in enumerate(groups) if group[0] in term)
            for term in widest
        )
        return cls(response, groups, components)

    @property
    def factors(self) -> tuple[tuple[str, ...], ...]:
        return tuple(tuple(feature.name for feature in group) for group in self.groups)

    @property
    def features(self) -> Group:
        return self._features_of(range(len(self.groups)))

    @property
    def conditioning_factor(self) -> int | None:
        """The factor that every component depends on, if there is one."""
        return min(set(self.components[0]).intersection(*self.components), default=None)

    @property
    def tested_factors(self) -> list[int]:
        return [index for index in range(len(self.groups)) if index != self.conditioning_factor]

    @property
    def formula(self) -> str:
        """A formula that parses to this hypothesis."""
        given = self.conditioning_factor
        bar = "" if given is None else f" | {_sum(self.groups[given])}"
        if len(self.components) == 1:
            right = f"significance({_sum(self._features_of(self.tested_factors))}{bar})"
        elif given is None:
            parts = map(self._features_of, self.components)
            right = " + ".join(f"({_sum(p)})" if len(p) > 1 else _sum(p) for p in parts)
        else:
            right = f"partial({', '.join(map(_sum, self._tested_parts))}{bar})"
        return f"{self.response.spelling} ~ {right}"

    @property
    def equation(self) -> str:
        functions = [
            f"f{number if len(self.components) > 1 else ''}({_names(self._features_of(factors))})"
            for number, factors in enumerate(self.components, start=1)
            if factors
        ]
        return f"F({_names(self.features)}) = {' + '.join(functions) or 'constant'}"

    @property
    def words(self) -> str:
        factor, parts = self.conditioning_factor, self._tested_parts
        given = "" if factor is None else f", given {_joined(map(_name, self.groups[factor]))}"
        tested = self._features_of(self.tested_factors)
        response = self.response.name
        if len(parts) == 1:
            return f"{response} does not depend on {_joined(map(_name, tested), 'or')}{given}"
        labels = _joined(f"({_names(part)})" if len(part) > 1 else _names(part) for part in parts)
        if sum(map(len, parts)) > len(tested):
            return f"{response} has no interactions beyond those within {labels}{given}"
        return f"{labels} do not interact in their effect on {response}{given}"

    def __str__(self) -> str:
        return f"{self.words}: {self.equation}"

    def __repr__(self) -> str:
        return f"Hypothesis({self.formula!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Hypothesis) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> tuple[object, ...]:
        terms = frozenset(frozenset(self._features_of(factors)) for factors in self.components)
        return self.response, frozenset(self.features), terms

    @property
    def _tested_parts(self) -> list[Group]:
        given = self.conditioning_factor
        return [self._features_of(f for f in factors if f != given) for factors in self.components]

    def _features_of(self, factors: Iterable[int]) -> Group:
        return tuple(feature for index in factors for feature in self.groups[index])


def _restricts_nothing(response: Variable, features: Sequence[Variable]) -> FormulaError:
    first, *rest = features
    given = f" | {_sum(rest)}" if rest else ""
    remedy = f"To test whether {first.name} matters, write {response.spelling} ~ "
    remedy += f"significance({first.spelling}{given})."
    if rest:
        remedy += f" To test for interactions, write {response.spelling} ~ {_sum(features)}."
    return FormulaError(
        f"This null hypothesis restricts nothing: it allows any function of {_names(features)}. "
        f"A formula states the null, so leave out the effect that you want to test. {remedy}"
    )


def _name(feature: Variable) -> str:
    return feature.name


def _names(features: Iterable[Variable]) -> str:
    return ", ".join(map(_name, features))


def _sum(features: Iterable[Variable]) -> str:
    return " + ".join(feature.spelling for feature in features)


def _joined(items: Iterable[str], word: str = "and") -> str:
    *others, last = items
    return f"{', '.join(others)} {word} {last}" if others else last
