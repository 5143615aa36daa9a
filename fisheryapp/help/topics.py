"""Which part of the manual explains each page of the application."""

# By the name of a route, or else by its namespace.
BY_ROUTE = {
    "fisheries:list": "index.html",
    "fisheries:overview": "tutorial-manager.html#read-a-first-result",
    "fisheries:status-quo": "status-quo.html",
    "fisheries:check": "sharing.html#check",
    "fisheries:history": "sharing.html#history",
    "fisheries:revision": "sharing.html#history",
    "fisheries:sharing": "sharing.html#sharing",
    "fisheries:delete": "sharing.html#sharing",
    "guide": "maps.html#a-new-fishery",
    "assessment-start": "tutorial-assessment.html",
    "hindcast": "hindcast.html",
    "hindcast-maps": "hindcast.html#landings-by-place",
    "advice": "advice.html",
    "imports": "isis-fish.html",
    "editor": "editing.html",
    "zones": "maps.html#the-editor",
    "zones:closure": "maps.html#try-a-closure",
    "preview": "maps.html#try-a-tac-a-mesh-or-an-effort-cut",
    "fisheries:names": "maps.html#display-names",
    "zones:upload": "maps.html#gis-files",
    "runs": "results.html",
    "runs:detail": "results.html#exploring",
    "runs:repeat": "results.html#repeating-and-continuing-a-run",
    "compare": "results.html#comparing-scenarios",
    "compare:detail": "results.html#the-answer",
    "compare:sureness": "results.html#how-sure-is-it",
    "compare:brief": "results.html#the-brief",
    "compare:links": "sharing.html#sharing-a-comparison-by-link",
    "experiments": "experiments.html",
    "token": "accounts.html#api-tokens",
    "invitation": "accounts.html#inviting-a-colleague",
    "remove-user": "accounts.html#removing-a-user",
    **dict.fromkeys(("account", "password", "reset", "new-password"), "accounts.html#passwords"),
}
# By a value in the address: the collection that is edited, or the kind of a new experiment.
BY_SUBJECT = {
    "editor": {
        "populations": "fields/mixed.html#population",
        "gears": "fields/mixed.html#gear",
        "metiers": "fields/mixed.html#metier",
        "fleets": "fields/mixed.html#fleet",
        "strategies": "fields/mixed.html#strategy",
        "ports": "fields/mixed.html#port",
        "zones": "maps.html#the-editor",
        "measures": "policies.html",
        "scenarios": "editing.html#scenarios",
    },
    "experiments": {
        "replicates": "experiments.html#replicates",
        "design": "experiments.html#designs",
        "sensitivity": "experiments.html#sensitivity",
        "calibration": "experiments.html#calibration",
        "closure_search": "experiments.html#closure-search",
    },
}
# A further model has one page, which explains its overview and its parameters.
BY_MODEL = {name: f"models/{name}.html" for name in ("hake-reserve", "shadys", "two-patch", "aggregations")}
_ROUTES_ABOUT_THE_MODEL = ("fisheries:overview", "editor:settings")


def topic_of(route: str, subject: str = "", model: str = "") -> str:
    """An address under Help. It is empty, which is the first page, for a route with no topic."""
    namespace = route.partition(":")[0]
    if route in _ROUTES_ABOUT_THE_MODEL and model in BY_MODEL:
        return BY_MODEL[model]
    return BY_SUBJECT.get(namespace, {}).get(subject) or BY_ROUTE.get(route) or BY_ROUTE.get(namespace, "")
