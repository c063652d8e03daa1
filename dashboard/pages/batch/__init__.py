"""The batch reactor of Motsa and Shateyi (2010)."""
