"""Parameter studies: many runs of a model, on this machine or a cluster, in one table."""
