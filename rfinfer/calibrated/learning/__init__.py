"""Learn the functions, within a null class, that predict a target.

Three families propose blocks of terms: `tensors` (curves, surfaces and codes), `ridges`
(oblique directions) and `boxes` (the nodes of trees). `learner` takes the best in turn.
"""

from .learner import Learner

__all__ = ["Learner"]
