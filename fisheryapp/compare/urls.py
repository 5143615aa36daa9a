from django.urls import path

from fisheryapp.compare import sharing, views

app_name = "compare"
urlpatterns = [
    path("fisheries/<int:pk>/compare/", views.new, name="new"),
    path("fisheries/<int:pk>/compare/runs/", views.of_runs, name="of-runs"),
    path("comparisons/<int:pk>/", views.detail, name="detail"),
    path("comparisons/<int:pk>/cancel/", views.cancel, name="cancel"),
    path("comparisons/<int:pk>/how-sure/", views.sureness, name="sureness"),
    path("comparisons/<int:pk>/how-sure/cancel/", views.cancel_sureness, name="cancel-sureness"),
    path("comparisons/<int:pk>/brief/", views.brief, name="brief"),
    path("comparisons/<int:pk>/links/", sharing.links, name="links"),
    path("comparisons/<int:pk>/links/<int:link>/revoke/", sharing.revoke, name="revoke"),
    path("shared/<str:token>/", sharing.shared, name="shared"),
    path("shared/<str:token>/brief.pdf", sharing.shared, {"as_pdf": True}, name="shared-brief"),
]
