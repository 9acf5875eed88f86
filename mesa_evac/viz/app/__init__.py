"""The Solara app. ``session`` holds what one tab has chosen; ``page`` and its parts only show it."""
