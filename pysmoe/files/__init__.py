"""Reading and writing files, for batches and the command line."""
