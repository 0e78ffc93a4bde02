"""One frame at work: its readings, alarms and outputs, and the test that it runs."""
