"""Read R's formulas and data frames. `rfinfer.r` serves R's calls."""
