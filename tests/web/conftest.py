import pytest
from django.contrib.auth.models import User
from rest_framework.test import APIClient

from fisheryapp.fisheries import editing
from fisheryapp.jobs.attempts import perform
from simengine.examples import example


@pytest.fixture
def ann(db):
    return User.objects.create_user("ann", password="ann's password", is_staff=True)


@pytest.fixture
def bob(db):
    return User.objects.create_user("bob", is_staff=True)


@pytest.fixture
def fishery(ann):
    """Ann's own copy of the two-stock example."""
    return editing.create(example("mixed-2005"), ann)


@pytest.fixture
def api_as():
    def client_of(user):
        client = APIClient()
        client.force_authenticate(user)
        return client

    return client_of


@pytest.fixture
def api(api_as, ann):
    return api_as(ann)


@pytest.fixture
def work():
    """Do a job here and now, as a worker would, and give it back as stored."""

    def do(job):
        perform(type(job), job.pk)
        job.refresh_from_db()
        return job

    return do
