"""What summaries and plots call a family's quantities."""

from typing import NamedTuple


class FamilyWords(NamedTuple):
    """The templates take the response's `name`, its `modelled` class, and an `event` of both."""

    scale: str  # on which tests are made
    importance: str  # what its shares measure
    units: str = ""  # of the link, unless they are the response's own
    ratio: str = ""  # the exponential of a difference of links
    unlogged: str = "mean of {name}"  # a template, for that of which the link is the log
    mean: str = "mean {name}"  # a template
    has_exposure: bool = False  # whether an offset makes the mean a rate
    share_of: str = "deviance"
    proportional: str = ""  # what one link for all times or classes takes to be so
    allowed: str = "any number"  # as a response
