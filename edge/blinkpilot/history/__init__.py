"""What has happened, across restarts: the log, its dates, the summary of each day, and the flight records kept."""
