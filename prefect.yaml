# Deploys the flows to a work pool, whose workers must have sectorplan installed. See docs/production.md.
#
#   prefect work-pool create sectorplan --type process
#   prefect deploy --all
#   prefect worker start --pool sectorplan --limit 1
name: sectorplan

# Nothing is built or pushed. The code is the installed package, and relative paths start in this folder.
build: null
push: null
pull: null

deployments:
  - name: nightly
    entrypoint: sectorplan.flows.planning.plan
    description: Plan the tables as they are tonight, beginning from the last plan.
    work_pool:
      name: sectorplan
    schedules:
      - cron: "0 2 * * *"
        timezone: UTC
    # The worker's --limit keeps runs apart. A limit here is a lease, which a restart of the server loses,
    # and Prefect then crashes the run.
    concurrency_limit: null
    parameters:
      data: examples/cement # a path that the worker can read, or a URL such as s3://bucket/tables
      out: runs
      settings:
        time_limit: 600
        warm_start: latest

  - name: resume
    entrypoint: sectorplan.flows.planning.resume
    description: Go on with a run that was cancelled or killed, or give a finished one more time.
    work_pool:
      name: sectorplan
