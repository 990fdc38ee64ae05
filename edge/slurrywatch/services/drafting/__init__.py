"""Drafts a first config from the tags of an export."""
