"""The calls that show an effect, spelt in the caller's language."""

import json

from ..errors import spelt


def call_to_plot(verb: str, feature: str, by: str | None = None) -> str:
    """`verb` is "effect" or "contrast"."""
    name, other = (json.dumps(text, ensure_ascii=False) for text in (feature, by))
    in_python, in_r = ("", "") if by is None else (f", by={other}", f", by = {other}")
    return spelt(
        python=f"model.{verb}({name}{in_python}).plot()",
        r=f"plot(forest_{verb}(model, {name}{in_r}))",
    )


def what_the_model_is() -> str:
    fit = spelt(python="rfi.forest()", r="forest()")
    return f"where model is from {fit}, with the same features and design"
