"""Tables, ParaView files, pictures and checkpoints."""
