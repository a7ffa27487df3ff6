"""The one structure that every formula becomes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from .. import limits
from ..errors import FormulaError
from ..saving import saved_as
from .variables import FOLLOW_UP, Variable
from .wording import in_prose, joined, names, summed

Group = tuple[Variable, ...]

_POOLS = 4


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
    linear : tuple
        The features that enter as straight lines. Each is a factor, and in no component.
    """

    response: Variable
    groups: tuple[Group, ...]
    components: tuple[tuple[int, ...], ...]
    linear: Group = ()
    design_terms: tuple[str, ...] = ()  # such as "offset(t)". They only complete `formula`.

    @classmethod
    def build(
        cls,
        response: Variable,
        features: Sequence[Variable],
        terms: Iterable[Iterable[Variable]],
        linear: Sequence[Variable] = (),
    ) -> "Hypothesis":
        """Reduce `terms`, the feature sets that F may add up, to factors and components."""
        sets = list(dict.fromkeys(map(frozenset, terms))) or [frozenset()]
        if any(FOLLOW_UP in term for term in sets) and FOLLOW_UP not in features:
            features = [*features, FOLLOW_UP]
        widest = [term for term in sets if not any(term < other for other in sets)]
        if len(widest[0]) == len(features):
            raise _restricts_nothing(response, features)
        by_membership: dict[object, list[Variable]] = {}
        for feature in features:
            key = feature if feature in linear else tuple(feature in term for term in widest)
            by_membership.setdefault(key, []).append(feature)
        groups = tuple(map(tuple, by_membership.values()))
        components = tuple(
            tuple(index for index, group in enumerate(groups) if group[0] in term)
            for term in widest
        )
        null = cls(response, groups, components, tuple(linear))
        n_pooled = max(len(null._lone) - _POOLS, 0)
        remedy = "Group features with parentheses, or test a few given the rest."
        limits.check(len(groups) - n_pooled, limits.FACTORS, "factors", remedy)
        return null

    def pooled(self, place: Callable[[str], int]) -> "Hypothesis":
        """This null, or if it has too many factors for a grid, a wider one that has few.

        Factors that act alone are dealt into pools by their features' `place`. What departs
        from the wider null departs from this one too.
        """
        if len(self.groups) <= limits.FACTORS:
            return self
        lone = sorted(self._lone, key=lambda factor: min(map(place, self.factors[factor])))
        parts = [own for own in self.components if len(own) > 1]
        parts += [tuple(lone[first::_POOLS]) for first in range(_POOLS)]
        return self.build(self.response, self.features, map(self._features_of, parts), self.linear)

    @property
    def _lone(self) -> list[int]:
        return [factors[0] for factors in self.components if len(factors) == 1]

    @property
    def is_proportional(self) -> bool:
        """Whether it says that an effect on the hazard does not interact with `FOLLOW_UP`."""
        return (FOLLOW_UP,) in self.groups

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
    def tested(self) -> Group:
        """The features of the tested factors, less straight lines and follow-up time."""
        features = self._features_of(self.tested_factors)
        return tuple(feature for feature in features if feature not in (*self.linear, FOLLOW_UP))

    @property
    def formula(self) -> str:
        """A formula that parses to this hypothesis, with any offsets, strata and clusters."""
        return f"{self.response.spelling} ~ {' + '.join([self._right_side, *self.design_terms])}"

    @property
    def equation(self) -> str:
        lines = [
            f"beta{number if len(self.linear) > 1 else ''} * {feature.name}"
            for number, feature in enumerate(self.linear, start=1)
        ]
        functions = [
            f"f{number if len(self.components) > 1 else ''}({names(self._features_of(factors))})"
            for number, factors in enumerate(self.components, start=1)
            if factors
        ]
        right = " + ".join([*lines, *(functions or ["constant"])])
        return f"F({names(self.features)}) = {right}".replace(FOLLOW_UP.name, "follow-up time")

    @property
    def words(self) -> str:
        response, tested, parts = self.response.name, self.tested, self._tested_parts
        if not tested:
            slopes = "slopes" if len(self.linear) > 1 else "slope"
            same = f", with the same {slopes} at any {in_prose(self._given)}" if self._given else ""
            return f"{response} is linear in {in_prose(self.linear)}{same}"
        given = f", given {in_prose(self._given)}" if self._given else ""
        if self.linear:
            given += f", and it is linear in {in_prose(self.linear)}"
        if self.is_proportional:
            return f"the hazards of {response} are proportional in {in_prose(tested)}{given}"
        if len(parts) == 1:
            return f"{response} does not depend on {in_prose(tested, 'or')}{given}"
        labels = joined(f"({names(part)})" if len(part) > 1 else names(part) for part in parts)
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
        return self.response, frozenset(self.features), terms, frozenset(self.linear)

    @property
    def _right_side(self) -> str:
        lines = [f"linear({feature.spelling})" for feature in self.linear]
        bar = f" | {summed(self._given)}" if self._given else ""
        if not self.tested:
            return f"linear({summed(self.linear)}{bar})" if bar else " + ".join(lines)
        if self.is_proportional or len(self.components) == 1:
            given = " + ".join([*(feature.spelling for feature in self._given), *lines])
            call = "proportional" if self.is_proportional else "significance"
            return f"{call}({summed(self.tested)}{' | ' * bool(given)}{given})"
        parts = self._tested_parts
        if bar:
            return " + ".join([*lines, f"partial({', '.join(map(summed, parts))}{bar})"])
        return " + ".join([*lines, *(f"({summed(p)})" if p[1:] else summed(p) for p in parts)])

    @property
    def _given(self) -> Group:
        return () if self.conditioning_factor is None else self.groups[self.conditioning_factor]

    @property
    def _tested_parts(self) -> list[Group]:
        given = self.conditioning_factor
        return [self._features_of(f for f in factors if f != given) for factors in self.components]

    def _features_of(self, factors: Iterable[int]) -> Group:
        return tuple(feature for index in factors for feature in self.groups[index])


def _restricts_nothing(response: Variable, features: Sequence[Variable]) -> FormulaError:
    first, *rest = features
    given = f" | {summed(rest)}" if rest else ""
    remedy = f"To test whether {first.name} matters, write {response.spelling} ~ "
    remedy += f"significance({first.spelling}{given})."
    if rest:
        remedy += f" To test for interactions, write {response.spelling} ~ {summed(features)}."
    return FormulaError(
        f"This null hypothesis restricts nothing: it allows any function of {names(features)}. "
        f"A formula states the null, so leave out the effect that you want to test. {remedy}"
    )
