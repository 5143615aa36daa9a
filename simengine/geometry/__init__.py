"""Areas in longitude and latitude."""
