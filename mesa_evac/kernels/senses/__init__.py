"""Who and what people hear and see."""
