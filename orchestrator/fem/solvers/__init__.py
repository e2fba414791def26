"""The solvers of a meshed beam: CalculiX and the built-in one."""
