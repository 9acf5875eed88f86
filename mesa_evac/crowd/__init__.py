"""The people: their arrays, the views of one and of many, and what they perceive, know and intend."""
