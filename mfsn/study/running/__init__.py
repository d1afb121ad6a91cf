"""Does the runs of a study, in local processes or on a cluster, and stores them in a folder."""
