"""The names that messages and pages give to months, to kinds of entity, and to entities themselves."""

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


def display_name(document: object, collection: str, name: str) -> str:
    """What pages call an entity: its display name if the document gives it one, and otherwise its name.

    `collection` is a key of COLLECTIONS, such as "populations". A document of any model will do.
    """
    return str(getattr(document, "display_names", {}).get(collection, {}).get(name, name))
