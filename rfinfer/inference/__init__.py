"""The statistics. Everything here takes arrays."""
