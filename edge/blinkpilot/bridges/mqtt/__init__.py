"""The chair in a home: what the wearer does goes out to an MQTT broker, and only stop and park come in."""
