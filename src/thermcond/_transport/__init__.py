"""Transport models: from a fluid's data file to the program that the kernel runs."""
