"""The rules that decide where people want to go: one short file a rule."""
