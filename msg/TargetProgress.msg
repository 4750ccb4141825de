# The passes over one target so far.

string id
uint32 passes    # shown by telemetry, or told by an observation
uint32 failed    # of those
bool confirmed
float64 missed   # chance that it is still unseen, its chance_seen included
