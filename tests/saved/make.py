"""Write the fixture for the current format. Run once per format: python -m tests.saved.make"""

import pickle
from pathlib import Path

from rfinfer.saving.versioned import FORMAT_VERSION
from tests.helpers import METHODS, fit, simulate


def make():
    model = fit("y ~ a + b + C(kind)", simulate(60), n_trees=60, subsample=10)
    results = [model.test("a + b", method=method) for method in METHODS]
    expected = {
        "pvalues": [result.pvalue for result in results],
        "predictions": model.predict(simulate(3)).tolist(),
    }
    return [model, *results, model.significance()], expected


if __name__ == "__main__":
    with Path(__file__).with_name(f"format-{FORMAT_VERSION}.pickle").open("xb") as file:
        pickle.dump(make(), file, protocol=4)
