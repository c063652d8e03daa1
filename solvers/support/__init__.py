"""Small tools with no chemistry in them: array types, time limits, the memo, numbers and lists as text."""
