"""Floor plans: reading them, routing on them and placing people in them."""
