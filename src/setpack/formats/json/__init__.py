"""Auctions in JSON: our own, which holds all of an instance, and the exports of SATS."""
