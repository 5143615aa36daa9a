"""SHADYS: a cohort that diffuses over a landscape, fished by single vessels (Maury and Gascuel 1999)."""
