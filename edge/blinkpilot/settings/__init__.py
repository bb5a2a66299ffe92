"""The tables of the configuration that belong to the console and the bridges, which lie above `config`."""
