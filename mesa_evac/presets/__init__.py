"""The five papers as ready models: geometry and defaults, no mechanics."""
