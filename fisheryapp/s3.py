"""The file store in S3, which fails with OSError as a folder does."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from boto3.exceptions import Boto3Error
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from storages.backends.s3 import S3Storage

from fisheryapp.storage import StoredFileMissing, StoreDown

# By default a request would wait for five tries of 60 s each.
PROMPT = Config(connect_timeout=5, retries={"mode": "standard"})


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise StoredFileMissing(str(error)) from None
    except (Boto3Error, BotoCoreError, ClientError) as error:
        raise StoreDown(f"S3 cannot be used ({error})") from error


class BucketStorage(S3Storage):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.client_config: Config = self.client_config.merge(PROMPT)

    @_plain_errors()
    def check(self) -> None:
        self.connection.meta.client.head_bucket(Bucket=self.bucket_name)

    @_plain_errors()
    def _open(self, name: str, mode: str = "rb") -> Any:
        file = super()._open(name, mode)
        file.seek(0)  # downloads it now, and not once an answer has begun
        return file

    _save = _plain_errors()(S3Storage._save)
    delete = _plain_errors()(S3Storage.delete)
    exists = _plain_errors()(S3Storage.exists)
    get_modified_time = _plain_errors()(S3Storage.get_modified_time)
    listdir = _plain_errors()(S3Storage.listdir)
    size = _plain_errors()(S3Storage.size)
