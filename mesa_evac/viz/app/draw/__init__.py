"""The Draw tab: a plan as things that can be added, moved and deleted."""
