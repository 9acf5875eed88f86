"""Models in continuous space: people, their arrays and their physics."""
