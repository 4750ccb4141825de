"""How a UAV that cannot keep every rule still gets home."""
