from simengine.errors import InputError


class Conflict(InputError):
    """The request is sound, but clashes with the present state. The API answers 409."""

    code = "conflict"


class TooManyJobs(InputError):
    """The user must wait for some of their jobs to end. The API answers 429."""


class Busy(InputError):
    """The server has no room for this now. The API answers 429."""


class TooSlow(Conflict):
    """The work is too long to do inside a request, and belongs in the queue."""

    code = "too_slow"


class Superseded(Conflict):
    """A newer request has made this one pointless."""

    code = "superseded"
