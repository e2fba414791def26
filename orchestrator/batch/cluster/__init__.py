"""Runs jobs on Dask workers, and brings those workers through Slurm or PBS."""
