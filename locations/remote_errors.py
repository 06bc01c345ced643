"""The errors of fsspec's file systems, as error numbers that tell whether a fault may pass."""

import errno
import re

_BY_CLASS = {FileNotFoundError: errno.ENOENT, FileExistsError: errno.EEXIST}
# Client libraries share no base class for a broken connection or a cut answer, but they name them alike.
_BROKEN_CONNECTION = re.compile("Connect|Timeout|HTTPClientError|IncompleteRead|Payload|ResponseParser")
# S3's codes for faults that pass, where s3fs gives the number of one that lasts, or one that only Linux has.
_PASSING_ON_S3 = {
    "InternalError",
    "500",
    "BadDigest",  # damaged on the way
    "IncompleteBody",  # cut on the way
    "Redirect",  # while a new bucket's name spreads
    "TemporaryRedirect",
    "307",
}


def error_number(error: Exception) -> int | None:
    response = getattr(error.__cause__, "response", None)
    if isinstance(response, dict) and response.get("Error", {}).get("Code") in _PASSING_ON_S3:
        return errno.EIO
    if any(_BROKEN_CONNECTION.search(kind.__name__) for kind in type(error).__mro__):
        return errno.EHOSTUNREACH
    return _BY_CLASS.get(type(error)) or getattr(error, "errno", None)  # type: ignore[arg-type]
