"""The floor field and the lattice."""
