"""One search on many machines, through Ray. Nothing here is imported without `--cluster`."""
