"""Detection histories: their likelihood, the information that they carry, and fitting."""
