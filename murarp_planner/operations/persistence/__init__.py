"""The state file, from which a mission resumes after a crash."""
