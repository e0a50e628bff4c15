"""Forces, stiffness and equilibrium of a mesh, on compiled kernels."""
