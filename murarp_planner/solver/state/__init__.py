"""What a search reads and changes: the problem in whole numbers, and the routes with their time and profit."""
