"""The calls that show an effect, spelt in the caller's language."""

import json

from ..errors import spelt


def call_to_plot(verb: str, feature: str, *by: str | None) -> str:
    """`verb` is "effect" or "contrast"."""
    name, *others = (json.dumps(t, ensure_ascii=False) for t in (feature, *by) if t is not None)
    both = ", ".join(others)
    in_python, in_r = (f", by={both}", f", by = {both}") if others else ("", "")
    if len(others) > 1:
        in_python, in_r = f", by=[{both}]", f", by = c({both})"
    return spelt(
        python=f"model.{verb}({name}{in_python}).plot()",
        r=f"plot(forest_{verb}(model, {name}{in_r}))",
    )


def what_the_model_is() -> str:
    fit = spelt(python="rfi.forest()", r="forest()")
    return f"where model is from {fit}, with the same features and design"
