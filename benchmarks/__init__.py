"""sectorplan beside HiGHS and SCIP on the same cases. See README.md in this folder."""
