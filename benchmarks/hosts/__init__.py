"""A convoy whose robots are separate hosts on a bad network."""
