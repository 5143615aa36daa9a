"""What every part of the REST API shares: errors, paging and schemas."""
