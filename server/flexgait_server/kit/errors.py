"""Refusals that have an HTTP status of their own. Any other FlexgaitError answers 422."""

from flexgait.errors import FlexgaitError


class Refusal(FlexgaitError):
    """A request that cannot be met. The message is shown as it is; `extra` joins it in the reply."""

    status = 422

    def __init__(self, message: str, **extra: object) -> None:
        super().__init__(message)
        self.extra = extra


class OutOfBounds(Refusal):
    """For a limit that is known only once the request is read. A form words it in its own label and unit.

    `bounds` are named as Pydantic's: `ge`, `gt`, `le` and `lt`.
    """

    def __init__(self, message: str, field: str, bounds: dict[str, float], **extra: object) -> None:
        super().__init__(message, fields={field: message}, bounds={field: bounds}, **extra)


class NotSignedIn(Refusal):
    status = 401


class Forbidden(Refusal):
    status = 403


class NotFound(Refusal, LookupError):
    status = 404


class Conflict(Refusal):
    status = 409


class TooLarge(Refusal):
    status = 413


class TooMany(Refusal):
    status = 429


class DiskFull(Refusal):
    status = 507


class StoreError(FlexgaitError):
    """The data directory, the database or a backup cannot be used."""
