"""The default test. `method.py` lists its steps, and docs/method.md gives the mathematics.

Matrices over rows are laid out (function, row), and a `membership` matrix says
which axes each component of the null may depend on, as (component, axis).
"""
