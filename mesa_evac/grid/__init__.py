"""The models on cells: the floor-field automaton and the lattice without exclusion."""
