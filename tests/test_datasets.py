import rfinfer as rfi


def test_the_public_data_sets():
    assert rfi.datasets.load_penguins().dropna().shape == (333, 8)
    assert rfi.datasets.load_concrete().shape == (1030, 9)
    assert rfi.datasets.load_gbsg().status.agg(["size", "sum"]).tolist() == [686, 299]


def test_the_simulated_thrush_has_its_documented_structure():
    thrush = rfi.datasets.simulate_wood_thrush(4000, seed=1)
    table = rfi.forest("change ~ .", thrush, seed=1, n_trees=500).interactions().tidy()
    assert list(table.term[table.pvalue_adjusted < 0.01]) == ["md:ad", "elev:ab"]
