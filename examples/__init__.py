"""The example cases. Their places are real, and every figure is invented."""

from pathlib import Path


def example_files(name: str) -> dict[str, bytes]:
    folder = Path(__file__).with_name(name)
    return {
        path.name: path.read_bytes()
        for pattern in ("*.csv", "*.yaml")
        for path in sorted(folder.glob(pattern))
    }
