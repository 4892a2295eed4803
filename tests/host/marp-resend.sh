# SPDX-License-Identifier: GPL-2.0-only
# slow: it boots two labs
# With --resend, the real module repeats at the source what dies two hops away.
#
#     1 --- 2
#    /       x
#   0         3
#    \       /
#     4 --- 5
. tests/tap.sh

if ! marasd --list-protocols | grep -x marp >/dev/null; then
	skip "marp" "marasd was built without Lua"
	finish
fi

printf '%s\n' '[scenario]' version=1 settle=5 duration=4 '[nodes]' count=6 family=both \
	'[radio]' 'range=1 m' rate=11M collisions=no \
	'[links]' '0 1' '1 2' '2 3' '0 4' '4 5' '5 3' '[outages]' '2 3 = 2..9' \
	'[flow four]' from=0 to=3 rate=20 family=ipv4 \
	'[flow six]' from=0 to=3 rate=20 family=ipv6 start=25ms >"$TEST_TMP/ring.ini"

# outcome RESEND FILTER: of each family's flow.
outcome() {
	maras-lab run "$TEST_TMP/ring.ini" --protocol marp --option "--resend $1" \
		--quiet --output - | jq -c ".flows | map($2)"
}

check_equal "without resending, the break loses packets in both families" "[true,true]" \
	"$(outcome no '.delivered < .sent')"
check_equal "with it, every packet arrives once" "[[0,0],[0,0]]" \
	"$(outcome yes '[.sent - .delivered, .duplicates]')"
finish
