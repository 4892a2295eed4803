# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: its rates need virtual time
# Two hidden senders overlap at one receiver, where the nearer is 18 dB stronger in free space.
. tests/tap.sh

# They begin slowly and apart, so that their ARP requests do not collide.
printf '%s\n' '[scenario]' version=1 settle=2 warm-up=1 duration=2 \
	'[positions]' 'near = -30 0' 'sink = 0 0' 'far = 240 0' '[radio]' tries=1 \
	'[flow near]' from=near to=sink size=500 rate=2 peak=1..2 peak-rate=100 \
	'[flow far]' from=far to=sink size=500 rate=2 peak=1..2 peak-rate=400 start=0.25 >"$TEST_TMP/hidden.ini"

# near_gets DECIBELS: the percentage of its packets that arrive.
near_gets() {
	maras-lab run --place host --protocol static --set "radio.capture=$1 dB" \
		--output "$TEST_TMP/result.json" "$TEST_TMP/hidden.ini" >&2
	jq '.flows[0].delivered_percent | round' "$TEST_TMP/result.json"
}

check "a frame that is stronger by more than radio.capture survives" test "$(near_gets 17)" -ge 80
check "one that is not is lost" test "$(near_gets 19)" -le 40
finish
