"""Non-negative matrix factorisation, and telling drums from pitched sound."""
