"""Who may use the service, and how much: sign-in, tokens, invitations, limits and metrics."""
