"""Many what-ifs for one exposure: the cases, running them anywhere, and resuming."""
