"""Studies that set shellmodel against published results and closed forms. Each writes a part of docs/validation.md."""
