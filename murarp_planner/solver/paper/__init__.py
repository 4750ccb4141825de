"""`hgsa-paper`: HGSA as Zhu et al. (2020) published it. Section numbers in these modules are the paper's.

driver       the entry point: workers, repeated runs, the time limit and progress
run          one run of Algorithm 1: a genetic algorithm, then simulated annealing
genetic      first population, selection, crossover and mutation
annealing    disturbance and acceptance
repair       makes a chromosome feasible
fitness      measures and compares chromosomes
chromosome   edits chromosomes, and picks genes at random
state        how chromosomes are stored, and the terms that the other modules use
parameters   the published values
"""
