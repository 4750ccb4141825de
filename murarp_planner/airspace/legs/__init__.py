"""What one leg costs a UAV, and which track achieves that."""
