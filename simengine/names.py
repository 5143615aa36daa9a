"""The names that messages and pages give to months and to kinds of entity."""

MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)

# Each collection of a mixed fishery, with its singular. An entity refers only to those before its own.
COLLECTIONS = {
    "zones": "zone",
    "ports": "port",
    "populations": "population",
    "gears": "gear",
    "metiers": "métier",
    "fleets": "fleet",
    "strategies": "strategy",
    "measures": "measure",
    "scenarios": "scenario",
}
