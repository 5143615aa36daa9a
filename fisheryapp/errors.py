from simengine.errors import InputError


class Conflict(InputError):
    """The request is sound, but clashes with the present state. The API answers 409."""
