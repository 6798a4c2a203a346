"""Make one robot follow another, and prove that the leader stays in view."""
