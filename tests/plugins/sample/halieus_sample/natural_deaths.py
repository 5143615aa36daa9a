"""A result table: the fish that die of natural causes."""

from simengine.plugins import register_table, stock_table


def natural_deaths(month):
    return month.mean_numbers * month.natural_mortality / 12


register_table("natural_deaths", stock_table("Natural deaths", "fish", "sum", natural_deaths))
