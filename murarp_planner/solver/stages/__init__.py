"""The stages of HGSA, and the worker threads that run them. This is plain Python."""
