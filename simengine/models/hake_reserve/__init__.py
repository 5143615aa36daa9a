"""A marine reserve for a mobile, size-structured stock (Apostolaki et al. 2002)."""
