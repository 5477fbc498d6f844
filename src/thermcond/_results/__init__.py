"""What `evaluate` and `flash` return: the classes, their phases, their pickles and their looks."""
