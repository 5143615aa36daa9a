"""A small invented ISIS-Fish region, written as ISIS-Fish writes its exports.

`small_simulation_zip()` gives a runnable one: whiting by age and crab by length, fished by one fleet.
"""

import gzip
import io
import json
import zipfile

import javaproperties

ENTITY = "org.nuiton.topia.persistence.TopiaEntity"
LOB_PART = 150


def label(row, name=None):
    return f"{ENTITY}({row['TOPIAID']}:{name or row.get('NAME', '')})"


def stale(name):
    return f"java.lang.String(fr.ifremer.isisfish.entities.Zone#1#0.{len(name)}:{name})"


def matrix(column, values, *axes):
    return {
        f"{column}_NAME": "",
        f"{column}_DIM": str([len(axis) for axis in axes]),
        f"{column}_SEMANTICS": "[" + ", ".join(f"[{', '.join(axis)}]" for axis in axes) + "]",
        f"{column}_DATA": json.dumps(values),
    }


class Export:
    """Rows are dicts, and may hold other rows in place of their ids. Change them, then call `zip`."""

    def __init__(self):
        self.tables = {}
        self.properties = None

    def add(self, table, **values):
        rows = self.tables.setdefault(table, [])
        rows.append({"TOPIAID": f"fr.ifremer.isisfish.entities.{table.title()}#17#0.{len(rows)}", **values})
        return rows[-1]

    def link(self, table, **values):
        self.tables.setdefault(table, []).append(values)

    def equation(self, java):
        return self.add("EQUATION", CONTENT=java, LANGUAGE="Java")

    def row(self, table, name):
        return next(row for row in self.tables[table] if row.get("NAME") == name)

    def rows(self, table, **wanted):
        return [row for row in self.tables[table] if all(row.get(key) is wanted[key] for key in wanted)]

    def sql(self):
        lobs, statements = [], []
        for table, rows in self.tables.items():
            columns = list(dict.fromkeys(column for row in rows for column in row))
            definitions = ",\n".join(f'    "{column}" VARCHAR(255) SELECTIVITY 1' for column in columns)
            statements.append(f'CREATE CACHED TABLE "PUBLIC"."{table}"(\n{definitions}\n);   ')
            statements.append(f"-- {len(rows)} +/- SELECT COUNT(*) FROM PUBLIC.{table};")
            written = [", ".join(_literal(row.get(column), lobs) for column in columns) for row in rows]
            for start in range(0, len(rows), 5):
                values = "),\n(".join(written[start : start + 5])
                statements.append(f'INSERT INTO "PUBLIC"."{table}" VALUES\n({values});')
        head = [
            "SET LOCK_MODE 3;\n;",
            "CREATE TABLE IF NOT EXISTS SYSTEM_LOB_STREAM(ID INT, PART INT, CDATA VARCHAR, BDATA BINARY);",
        ]
        for number, text in enumerate(lobs):
            for part, start in enumerate(range(0, len(text), LOB_PART)):
                piece = _literal(text[start : start + LOB_PART], lobs)
                head.append(f"INSERT INTO SYSTEM_LOB_STREAM VALUES({number}, {part}, {piece}, NULL);")
        return "\n".join([*head, *statements, "DROP TABLE IF EXISTS SYSTEM_LOB_STREAM;\n"])

    def files(self):
        files = {"bay/data-backup.sql.gz": gzip.compress(self.sql().encode(), mtime=0)}
        if self.properties is not None:
            files["bay/parameters.properties"] = javaproperties.dumps(self.properties, timestamp=False)
        return files

    def zip(self):
        return zip_of(self.files())


def zip_of(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _literal(value, lobs):
    if isinstance(value, dict):
        value = value["TOPIAID"]
    if not isinstance(value, str):
        return "NULL" if value is None else str(value).upper()
    if len(value) > LOB_PART:
        lobs.append(value)
        return f"SYSTEM_COMBINE_CLOB({len(lobs) - 1})"
    if value.isascii() and value.isprintable():
        return "'" + value.replace("'", "''") + "'"
    return "STRINGDECODE('" + json.dumps(value)[1:-1].replace("'", "''") + "')"


def small_simulation_zip(months=24, rules=()):
    export = small_simulation()
    export.properties |= {"numberOfMonths": str(months), "rules": ",".join(rules)}
    return export.zip()


def small_region_zip():
    export = small_simulation()
    export.properties = None
    return export.zip()


def small_simulation():
    export = Export()
    bounds = {"MINLONGITUDE": -5.0, "MAXLONGITUDE": -2.0, "MINLATITUDE": 46.0, "MAXLATITUDE": 47.0}
    export.add(
        "FISHERYREGION", NAME="Baie d'Essai", CELLLENGTHLONGITUDE=1.0, CELLLENGTHLATITUDE=0.5, **bounds
    )
    cells = {}
    for x in range(3):
        for y in range(2):
            spot = {"LONGITUDE": x - 5.0, "LATITUDE": 46 + y / 2}
            cells[3 * y + x] = export.add("CELL", NAME=f"{x} {y}", LAND=(x, y) == (2, 1), **spot)
    for name, indices in {"côte": (1, 2), "large": (0, 3), "grounds": (0, 1)}.items():
        zone = export.add("ZONE", NAME=name)
        for index in indices:
            export.link("CELL_ZONE", ZONE=zone, CELL=cells[index])
    export.add("PORT", NAME="Kerlouan", CELL=cells[2], COMMENT="Tidal; mind the 'bar'.")
    _fishing(export, _whiting(export), _crab(export))
    export.properties = {
        "numberOfMonths": "24",
        "populations": "whiting,crab",
        "strategies": "all year",
        "simulatorName": "SimulatorEffortByCell.java",
        "rules": "",
        "population.whiting.number": "[[0.0, 9.0E5], [2.0E5, 3.0E5], [1.5E5, 50000.0]]",
        "population.crab.number": "[[80000.0], [40000.0]]",
    }
    return export


def _population(export, name, by_age, zones, equations, **values):
    population = export.add(
        "POPULATION",
        NAME=name,
        SPECIES=export.add("SPECIES", NAME=name.title(), AGEGROUPTYPE=by_age),
        **{column: export.equation(java) for column, java in equations.items()},
        **matrix("RECRUITMENTDISTRIBUTION", [1.0], ["java.lang.String(mois 0)"]),
        **values,
    )
    for role, names in zip(("POPULATION", "REPRODUCTION", "RECRUITMENT"), zones, strict=True):
        for zone in names:
            link = {f"{role}ZONE": export.row("ZONE", zone)}
            export.link(f"POPULATION_{role}ZONE", POPULATION=population, **link)
    return population


def _whiting(export):
    equations = {
        "GROWTH": "return 45 * (1 - Math.exp(-0.4 * age / 12));",
        "MEANWEIGHT": "double[] kg = {0.1, 0.3, 0.6}; // survey means\nreturn kg[group.getId()];",
        "MATURITYOGIVEEQUATION": "return group.getAge() >= 2 ? 1 : 0;",
        "NATURALDEATHRATE": 'if (group == null) return 1.2;\nreturn context.getValueAndCompute("M", 0.3);',
        "PRICE": "return 2.5;",
        "RECRUITMENTEQUATION": "return 0;",
        "REPRODUCTIONEQUATION": """
            for (Zone z : zoneRepro) {
                double spawners = 0;
                for (PopulationGroup g : groups) spawners += N.getValue(g, z) * g.getMaturityOgive();
                result.setValue(z, prepro * 1e6 * spawners / (1e5 + spawners));
            }
            return 0;""",
    }
    zones = (["large", "côte"], ["large"], ["côte"])
    whiting = _population(export, "whiting", True, zones, equations, PLUSGROUP=True)
    classes = [label(export.add("POPULATIONGROUP", POPULATION=whiting, ID=n, AGE=n + 1.0)) for n in range(3)]
    places = [label(export.row("ZONE", name)) for name in zones[0]]
    months = [f"fr.ifremer.isisfish.types.Month({month})" for month in range(3)]
    moves = [[[0, 0], [0, 0]], [[0, 0], [0.5, 0]], [[0, 0], [0.8, 0]]]
    winter = export.add(
        "POPULATIONSEASONINFO",
        POPULATION=whiting,
        FIRSTMONTH=0,
        LASTMONTH=2,
        GROUPCHANGE=True,
        REPRODUCTION=True,
        **matrix("REPRODUCTIONDISTRIBUTION", [0.0, 0.25, 0.75], months),
        **matrix("MIGRATIONMATRIX", moves, classes, places, places),
    )
    rest = export.add("POPULATIONSEASONINFO", POPULATION=whiting, FIRSTMONTH=3, LASTMONTH=11)
    catchability = [[1e-4, 1e-4], [2e-4, 3e-4], [2e-4, 3e-4]]
    whiting |= matrix("CAPTURABILITY", catchability, classes, [label(winter), label(rest)])
    return whiting


def _crab(export):
    equations = {
        "MEANWEIGHT": "return 2e-4 * Math.pow(group.getLength(), 3);",
        "MATURITYOGIVEEQUATION": "return 1;",
        "NATURALDEATHRATE": "return 0.24;",
        "REPRODUCTIONEQUATION": "return 0;",
    }
    crab = _population(export, "crab", False, (["côte"], [], []), equations)
    classes = [
        label(
            export.add(
                "POPULATIONGROUP", POPULATION=crab, ID=n, MINLENGTH=8.0 + 4 * n, MAXLENGTH=12.0 + 4 * n
            )
        )
        for n in range(2)
    ]
    growth = matrix("LENGTHCHANGEMATRIX", [[0.9, 0.1], [0.0, 1.0]], classes, classes)
    year = export.add("POPULATIONSEASONINFO", POPULATION=crab, FIRSTMONTH=0, LASTMONTH=11, **growth)
    crab |= matrix("CAPTURABILITY", [[1e-4], [4e-4]], classes, [label(year)])
    return crab


def _fishing(export, whiting, crab):
    mesh = "double mesh = Double.parseDouble(metier.getGearParameterValue());\n"
    mesh += "return group.getLength() > mesh / 4 ? 1 : 0.2;"
    fleet = export.add(
        "SETOFVESSELS",
        NAME="côtiers",
        NUMBEROFVESSELS=10,
        PORT=export.row("PORT", "Kerlouan"),
        VESSELTYPE=export.add("VESSELTYPE", NAME="small", LENGTH=11, SPEED=20.0),
        TECHNICALEFFICIENCYEQUATION=export.equation("return 1;"),
    )
    metiers = []
    for name, gear_name, zone, stock, java, parameter, operations in (
        ("trawling", "trawl", "grounds", whiting, mesh, "80", 3),
        ("potting", "pots", "côte", crab, "return 1;", None, 1),
    ):
        gear = export.add("GEAR", NAME=gear_name, STANDARDISATIONFACTOR=1.0)
        export.add("SELECTIVITY", GEAR=gear, POPULATION=stock, EQUATION=export.equation(java))
        metier = export.add("METIER", NAME=name, GEAR=gear, GEARPARAMETERVALUE=parameter)
        season = export.add("METIERSEASONINFO", METIER=metier, FIRSTMONTH=0, LASTMONTH=11)
        export.link("METIERSEASONINFO_ZONE", METIERSEASONINFO=season, ZONE=export.row("ZONE", zone))
        for population in (whiting, crab):
            export.add(
                "TARGETSPECIES",
                METIERSEASONINFO=season,
                SPECIES=population["SPECIES"],
                PRIMARYCATCH=population is stock,
                TARGETFACTOREQUATION=export.equation(f"return {int(population is stock)};"),
            )
        export.add(
            "EFFORTDESCRIPTION", SETOFVESSELS=fleet, POSSIBLEMETIERS=metier, FISHINGOPERATION=operations
        )
        metiers.append(label(metier))
    trips = [export.add("TRIPTYPE", NAME=f"{days} d", TRIPDURATION=86400.0 * days) for days in (1, 2)]
    strategy = export.add("STRATEGY", NAME="all year", SETOFVESSELS=fleet, PROPORTIONSETOFVESSELS=1.0)
    for month in range(12):
        summer = 5 <= month <= 7
        export.add(
            "STRATEGYMONTHINFO",
            STRATEGY=strategy,
            MONTH=month,
            MININACTIVITYDAYS=10.0,
            TRIPTYPE=trips[summer],
            **matrix("PROPORTIONMETIER", [0.25, 0.75] if summer else [1.0, 0.0], metiers),
        )
