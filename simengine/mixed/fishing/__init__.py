"""The fleets: effort, selectivity, mortality, catch and economics."""
