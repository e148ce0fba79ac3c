"""Newton's method, path following and stability. Knows nothing of pipettes."""
