"""What a run leaves behind: its tables, its picture and its folder on disk."""
