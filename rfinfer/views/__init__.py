"""Results laid out for drawing, as plain data that matplotlib and R both use."""
