"""Models that users type: from text, through a grammar and a whitelist, to a reactor like any other."""
