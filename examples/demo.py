"""Five questions about the bundled data sets."""

import warnings

import rfinfer as rfi

warnings.simplefilter("ignore", rfi.RFInferWarning)  # each summary repeats its own


def show(question, answer):
    print(f"\n{question}\n\n{answer.summary()}")


penguins = rfi.datasets.load_penguins()
show(
    "Is the weight gap between the sexes the same in every penguin species?",
    rfi.forest_test("body_mass_g ~ species + sex", penguins, seed=1),
)

# Each mix was tested at several ages, so its rows are not independent.
concrete = rfi.datasets.load_concrete()
concrete["mix"] = concrete.groupby(list(concrete.columns[:7])).ngroup()
strength = rfi.forest("compressive_strength ~ .", concrete, groups="mix", seed=1)
show("What makes concrete strong, and what can the data not tell apart?", strength.significance())

survival = rfi.forest("Surv(time, status) ~ .", rfi.datasets.load_gbsg(), seed=1)
show(
    "Does hormone therapy lower the hazard of recurrence or death in breast cancer?",
    survival.contrast("hormon", scale="ratio"),
)

thrush = rfi.forest("change ~ .", rfi.datasets.simulate_wood_thrush(), seed=1)
show("Which features interact, in simulated counts of the Wood Thrush?", thrush.structure())

show(
    "What does the paper's own Wald test say about the penguins?",
    rfi.forest_test("body_mass_g ~ species + sex", penguins, method="wald", seed=1),
)
