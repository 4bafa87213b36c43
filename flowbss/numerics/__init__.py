"""Array steps that separation, scoring and the other algorithms share."""
