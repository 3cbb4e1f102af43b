"""What an experiment asks for: its instances, methods and limits. The presets are here."""
