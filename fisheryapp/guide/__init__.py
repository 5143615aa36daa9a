"""The guided start: from a region, a stock, a gear and a fleet to a fishery that runs."""
