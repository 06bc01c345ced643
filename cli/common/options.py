"""Arguments and options that several commands take. Locations are text, since a URL is not a Path."""

from typing import Annotated, Literal

from typer import Argument, Option

Data = Annotated[str, Argument(metavar="DATA", help="A folder of tables, or a workbook: a path or a URL.")]
RunDir = Annotated[str, Argument(metavar="RUN_DIR", help="A run's folder: a path or a URL.")]
Out = Annotated[str, Option(metavar="DIR", help="The parent of the run folders: a path or a URL.")]
Config = Annotated[
    str | None, Option(metavar="FILE", help="Settings in YAML.  [default: sectorplan.yaml beside the tables]")
]
Method = Annotated[Literal["certified", "classic"] | None, Option(help="How to plan.  [default: certified]")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Seconds for the loop.  [default: 60]")]
Gap = Annotated[float | None, Option(metavar="G", help="The relative gap to prove.  [default: 0.0001]")]
MaxIterations = Annotated[int | None, Option(metavar="N", help="Stop after N iterations in all.")]
Seed = Annotated[int | None, Option(metavar="N", help="Seed of the search.  [default: 0]")]
Workers = Annotated[int | None, Option(metavar="N", help="Threads to work on.  [default: every core]")]
WarmStart = Annotated[
    str | None,
    Option(metavar="RUN_DIR|latest", help="Begin from this run's plan and prices, or the newest run's."),
]
Dask = Annotated[str | None, Option(metavar="local|ADDRESS|off", help="Work on a Dask cluster.")]
Publish = Annotated[
    str | None, Option(metavar="URL", help="Write the run and its plan to this database too.")
]
NoPrefect = Annotated[bool, Option("--no-prefect", help="Run the same loop without Prefect.")]
NeverPrefect = Annotated[
    bool, Option("--no-prefect", hidden=True)
]  # Scripts pass it to every command that plans.
AsJson = Annotated[bool, Option("--json", help="Print JSON and nothing else.")]
