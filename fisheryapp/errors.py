from simengine.errors import InputError


class Conflict(InputError):
    """The request is sound, but clashes with the present state. The API answers 409."""


class TooManyJobs(InputError):
    """The user must wait for some of their jobs to end. The API answers 429."""
