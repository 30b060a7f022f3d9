"""The instance: as it was given (`draft`), as arrays (`encoded`), and as users see it
(`instance`).
"""
