"""Proofs of a bound on a model, as files: a writer and a checker for our own format, and for VIPR."""
