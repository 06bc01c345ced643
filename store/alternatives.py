"""The next best selections that a run met."""

from .stored import StoredRun


def alternatives(run: StoredRun) -> list[tuple[float, dict[str, str]]]:
    """Each one's exact cost and its plants' variants, cheapest first. The plan itself is among them."""
    if "evidence/alternatives.parquet" not in run.manifest.files_written:
        return []
    table = run.table("evidence/alternatives")
    selections: dict[tuple[int, float], dict[str, str]] = {}
    for rank, cost, plant, variant in table[["rank", "total_cost", "plant", "variant"]].to_numpy().tolist():
        selection = selections.setdefault((rank, cost), {})
        if isinstance(variant, str):  # A selection with no variant at all is one row of blanks.
            selection[plant] = variant
    return [(cost, selection) for (_, cost), selection in sorted(selections.items())]
