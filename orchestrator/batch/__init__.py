"""Where the jobs of a run are done and stored. Nothing here knows a study, or what its jobs do."""
