"""How sure a comparison is: it is made again under chance, and under each other plausible assumption."""
