"""The strict adjustment: learn every function in the null class that the data can show.

Three families propose blocks of terms: `tensors` (curves, surfaces and codes), `ridges`
(oblique directions) and `boxes` (the nodes of trees). `learner` takes the best in turn.
"""

from .strict import Strict

__all__ = ["Strict"]
