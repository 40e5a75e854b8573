"""The maintenance stage: when to do each job."""
