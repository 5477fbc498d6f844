"""`thermcond export`: a folder with the C library, saved functions, and source code that calls them."""
