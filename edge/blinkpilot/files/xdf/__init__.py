"""XDF, in which LabRecorder saves the streams of the Lab Streaming Layer."""
