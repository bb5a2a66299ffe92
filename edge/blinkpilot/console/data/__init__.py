"""What is kept of a wearer: deleting and renaming it, erasing it, and backing it up."""
