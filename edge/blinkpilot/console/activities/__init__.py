"""What a carer does from the page that takes a while: recording, labelling, practising and playing."""
