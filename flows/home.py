"""Mend a PREFECT_HOME in which sectorplan 0.1.0 ran its local server.

That server registered no block types, yet left a note that it had, so Prefect never registers them.
"""

from contextlib import suppress

from prefect.settings import get_current_settings

from .contact import ask

# Several, since a client registers the one type that it saves.
_BUILT_IN = ["secret", "webhook", "local-file-system", "slack-webhook"]


def mend_home() -> bool:
    """Remove the note if the server lacks its block types. It is a cache, so this is safe in any case."""
    note = get_current_settings().server.memo_store_path
    with suppress(Exception):  # A run does not depend on this.
        if note and note.exists():
            found = ask("/block_types/filter", {"block_types": {"slug": {"any_": _BUILT_IN}}})
            if len(found) < len(_BUILT_IN):
                note.unlink()
                return True
    return False
