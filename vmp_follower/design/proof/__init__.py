"""All that "certified" rests on: intervals, and each law's certificate."""
