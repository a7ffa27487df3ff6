"""Real tests on the two bundled data sets."""

import rfinfer as rfi

penguins = rfi.datasets.load_penguins()
print("\nIs the weight gap between the sexes the same in every penguin species?\n")
print(rfi.forest_test("body_mass_g ~ species + sex", penguins, seed=1).summary())

# Each mix was tested at several ages, so its rows are not independent.
concrete = rfi.datasets.load_concrete()
concrete["mix"] = concrete.groupby(list(concrete.columns[:7])).ngroup()
formula = "compressive_strength ~ partial(blast_furnace_slag, age | cement + water)"
print("\nDoes slag change how concrete hardens with age?\n")
print(rfi.forest_test(formula, concrete, groups="mix", seed=1).summary())

print("\nThe penguin question again, by the paper's own Wald test.\n")
print(rfi.forest_test("body_mass_g ~ species + sex", penguins, method="wald", seed=1).summary())
