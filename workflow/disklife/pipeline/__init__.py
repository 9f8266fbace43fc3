"""Snakemake's side of a run: launching it, its rounds as files, its shards and its progress."""
