"""The rules on which items may share a bin, from columns and from files of their own."""
