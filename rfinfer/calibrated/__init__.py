"""The default test. `method.py` lists its steps, and docs/method.md gives the mathematics."""
