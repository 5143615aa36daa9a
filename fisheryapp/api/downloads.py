from typing import Any

ANY_FILE = "application/octet-stream"


def describe_downloads(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """A file's real type follows the format that was asked for, which OpenAPI writes as */*."""
    for operations in result["paths"].values():
        for operation in operations.values():
            content = operation["responses"].get("200", {}).get("content", {})
            if ANY_FILE in content:
                content["*/*"] = content.pop(ANY_FILE)
    return result
