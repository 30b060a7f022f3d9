"""Look at an instance's notes by their kind, place and flag, and not by their wording."""

from hybrid.model.instances.instance import encoded_of


def noted(instance, kind):
    """The notes of this kind that are no warnings."""
    return [note for note in encoded_of(instance).notes if note.kind == kind and not note.flag]


def warned(instance):
    """Each warning's kind and flag. The text has to name the flag."""
    warnings = [note for note in encoded_of(instance).notes if note.flag]
    assert all(note.flag in note.text for note in warnings)
    return [(note.kind, note.flag) for note in warnings]
