"""The fish: growth, movement, reproduction and recruitment."""
