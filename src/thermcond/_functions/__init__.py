"""Property functions: what `Fluid.compile` makes."""
