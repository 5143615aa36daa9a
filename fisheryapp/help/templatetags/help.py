from django import template
from django.urls import reverse

from fisheryapp.help.topics import topic_of

register = template.Library()


@register.simple_tag(takes_context=True)
def help_url(context: template.Context) -> str:
    """The address of the part of the manual that explains the page being shown."""
    start = reverse("help", kwargs={"page": ""})
    match = getattr(context.get("request"), "resolver_match", None)
    if match is None:  # an error page
        return start
    subject = match.kwargs.get("collection") or match.kwargs.get("kind", "")
    return start + topic_of(match.view_name, subject, getattr(context.get("fishery"), "model", ""))
