"""Short documents that ask for a great deal. Each takes a size, and grows fast with it."""

from tests.engine.fisheries import pond


def names(prefix, count):
    return [f"{prefix}{number}" for number in range(count)]


def with_zones(zones, classes=1, **population):
    document = pond(
        ages=list(range(classes)), zones=names("z", zones), initial_numbers={"z0": 1}, **population
    )
    document["zones"] += [{"name": name, "cells": [0]} for name in names("z", zones)]
    return document


def with_metiers(document, count):
    document["metiers"] += [document["metiers"][0] | {"name": name} for name in names("m", count)]
    document["strategies"][0]["metier_share"] = dict.fromkeys(names("m", count), 1 / count)
    return document


def with_patches(document, bits):
    """Each cell lies in its own set of zones."""
    document["grid"] |= {"east": 256, "north": 64, "cell_height": 64 * 256 / 2**bits}
    zones = names("bit", bits)
    document["zones"] += [
        {"name": name, "cells": [cell for cell in range(2**bits) if cell >> bit & 1]}
        for bit, name in enumerate(zones)
    ]
    document["populations"][0] |= {"zones": zones, "initial_numbers": {"bit0": 1}}
    document["metiers"][0]["seasons"][0]["zones"] = zones
    return document


def classes_by_zones_by_seasons(size):
    return with_zones(size, 1000, seasons=[{"name": name} for name in names("s", size)])


def migration_formula(size):
    return with_zones(size, 1000, seasons=[{"name": "year", "migration": "1e-6"}])


def recruitment_links(size):
    return with_zones(size, reproduction_zones=names("z", size), recruitment_zones=names("z", size))


def populations_by_metiers(size):
    document = with_metiers(pond(), size)
    document["populations"] += [pond()["populations"][0] | {"name": name} for name in names("p", size)]
    return document


def classes_by_metiers(size):
    document = with_metiers(pond(), 10 * size)
    stock = pond(ages=list(range(1000)))["populations"][0]
    document["populations"] += [stock | {"name": name} for name in names("p", size // 10)]
    return document


def fleets_by_metiers(size):
    document = with_metiers(pond(), size)
    document["fleets"] += [{"name": name} for name in names("f", size)]
    document["strategies"][0]["fleet_share"] = dict.fromkeys(names("f", size), 1)
    return document


def patches_by_metiers(size):
    return with_metiers(with_patches(pond(), 14), size)


def cut_cells(size):
    """Each zone that covers part of the one cell doubles its pieces."""
    document = with_zones(size, 1000)
    for zone in document["zones"][-size:]:
        zone["cover"] = [0.5]
    return document


def cells_by_ports(size):
    document = pond()
    document["grid"] |= {"east": 250, "north": 80, "cell_width": 0.5, "cell_height": 0.2}
    document["zones"][0]["cells"] = list(range(200_000))
    return document | {"ports": [{"name": name, "cell": 0} for name in names("port", size)]}


def cells_by_zones(size):
    document = cells_by_ports(0)
    document["zones"] += [
        {"name": name, "cells": [n], "cover": [0.5]} for n, name in enumerate(names("z", size))
    ]
    document["populations"][0]["zones"] += names("z", size)
    return document


def scenarios_by_metiers(size):
    overrides = {"/fleets/boats/vessels": 2}
    scenarios = [{"name": name, "overrides": overrides} for name in names("s", size)]
    return with_metiers(pond(), size) | {"scenarios": scenarios}


OVERSIZED = {
    classes_by_zones_by_seasons: 1000,
    migration_formula: 2000,
    recruitment_links: 5000,
    populations_by_metiers: 2000,
    classes_by_metiers: 1000,
    fleets_by_metiers: 5000,
    patches_by_metiers: 10_000,
    cut_cells: 21,
    cells_by_ports: 20_000,
    cells_by_zones: 5000,
    scenarios_by_metiers: 3000,
}
