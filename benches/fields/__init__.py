"""The meshes of the `fields` suite, and its peer that is driven from Python."""
