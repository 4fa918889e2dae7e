"""E-mail, webhooks and customers' links. All that is sent goes through `outbox`."""
