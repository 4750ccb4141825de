"""What a search reads and changes: the problem in whole numbers, the routes, and their time and profit."""
