"""The social force model and its steering."""
