"""When to search for a new plan, what to search for, and whether the result replaces the plan in force."""
