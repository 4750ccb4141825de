# What a plan does for one target.

uint8 NOT_SKIPPED=0
uint8 OUT_OF_REACH=1  # proven: no UAV can fly there and land within its endurance
uint8 NOT_WORTH_IT=2  # the time earns more elsewhere
uint8 IN_NO_FLY_ZONE=3
uint8 ALREADY_SEEN=4
uint8 NO_WAY_FOUND=5  # no trip there was found that fits, though one may exist
uint8 OUTSIDE_OPERATING_AREA=6
uint8 BEYOND_RADIO_RANGE=7  # of every UAV

string id
uint32 visits
float64 chance_seen  # 0 to 1, passes flown before this plan included
uint8 skipped        # why it has no visit
