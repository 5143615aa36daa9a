from django.apps import AppConfig
from django.db.models.signals import pre_save


class AccountsConfig(AppConfig):
    name = "fisheryapp.accounts"

    def ready(self) -> None:
        from fisheryapp.accounts import quota

        for model, owner in quota.owners_of_files().items():
            if owner == "owner":
                pre_save.connect(quota.refuse_new_work, model)
