"""What the result pages, reports and API say of one run or of several, for every model."""
