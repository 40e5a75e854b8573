"""The glue between a study, the cache and Snakemake."""
