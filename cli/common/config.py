"""Settings from the config file and from flags."""

import sys
from typing import Any

from ...locations.paths import Location
from ...pipeline.config import config_beside, read_settings
from ...schemas.settings import Settings


def load_settings(config: Location | None, data: Location | None, **flag_overrides: Any) -> Settings:
    """A flag beats the file, and a flag that is None was not given."""
    if config is None and data is not None and (config := config_beside(data)):
        print(f"Using the settings in {config}", file=sys.stderr)
    return read_settings(config, {name: flag for name, flag in flag_overrides.items() if flag is not None})
