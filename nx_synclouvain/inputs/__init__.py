"""Users' data in: one reader for each kind of input, which reads it rightly or refuses it."""
