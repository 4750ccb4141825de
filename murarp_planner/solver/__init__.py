"""HGSA. It knows leg times, weights and budgets, and nothing else of flying.

Read from the top down: solve.py runs the stages/, whose workers call the compiled operators/, which change the state/.
The tuned numbers are in parameters.py. paper/ is the published algorithm, kept as a baseline.
docs/maintainers/solver.md explains the method.
"""
