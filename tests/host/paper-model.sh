# SPDX-License-Identifier: GPL-2.0-only
# The models that the evaluations of explore and eorp use, against known values.
. tests/tap.sh

#   a --- b --- d        A packet takes 4 ms to send and 1 ms to cross,
#    \         /         and a queue holds 200.
#     c ----- e
cat >"$TEST_TMP/wires.ini" <<-END
	[scenario]
	version = 1
	duration = 1000 s
	[radio]
	model = none
	[wires]
	rate = 1 Mbit/s
	a b
	b d
	a c
	c e
	e d
	[flow main]
	type = poisson
	from = a
	to = d
	size = 500
	rate = 125
	[flow cross]
	type = poisson
	from = b
	to = d
	size = 500
	rate = 115
	count = 0
END

# wires PROTOCOL [WORD]...: the mean delay in ms, and the percentage delivered.
wires() {
	paper-model "$TEST_TMP/wires.ini" 1 "$@" | jq -r '.timeline[20:] | map(.delivered) as $all |
		"\(map(.delay_mean_ms) | add / length | round) \(($all | add) / (map(.sent) | add) * 100 | round)"'
}

check_equal "two queues at half load take 2 × (8 + 1) ms" "18 100" "$(wires minhop)"
check_equal "a queue at 1.25 times its rate is nearly full, and loses a fifth" "785 80" \
	"$(wires minhop flow.main.to=b flow.main.rate=312.5)"
check_empty "a seed is left out if a node's wires cannot carry its traffic" \
	paper-model "$TEST_TMP/wires.ini" 1 minhop flow.main.rate=500
read -r stays _ < <(wires minhop flow.cross.count=1)
read -r leaves _ < <(wires explore flow.cross.count=1)
check "explore goes round a full queue: $leaves ms against $stays" test "$leaves" -lt $((stays / 2))
read -r leaves _ < <(wires greedy flow.cross.count=1)
check "greedy keeps changing sides: $leaves ms" test "$leaves" -lt "$stays" -a "$leaves" -gt $((stays / 2))

mesh() {
	paper-model mac80211_hwsim/papers/eorp.ini 1 "$@" nodes.count=16 flow.counters.count=0
}

check_equal "only what follows the warm-up is measured, and eorp has a history by then" \
	"[600,true,true]" "$(mesh eorp | jq -c '[.total.sent, .total.delivered > 450,
		.counters.requests_low_chance > 0]')"
check_equal "a parameter reaches the protocol" 0 \
	"$(mesh eorp least-chance=0 | jq .counters.requests_low_chance)"
check_match "an unknown one is refused" '"x=1" sets no parameter of aodv' "$(mesh aodv x=1 2>&1)"
check_match "so is another protocol on wires" "only explore, minhop and greedy" "$(wires aodv 2>&1)"

PARTS=ties MODEL_SEEDS=2 mac80211_hwsim/papers/explore "$TEST_TMP/out" >/dev/null
check_equal "the exploration paper's script judges its claims" 6 \
	"$(grep -c ' 2 seeds ' "$TEST_TMP/out/claims.txt")"

conclude() {
	bash -c '. mac80211_hwsim/papers/model.sh &&
		printf "%s 1 ± 1 5 seeds  it wins [x] (above 0)\n" "${options[@]}" >"$directory/claims.txt" &&
		conclude' "$PWD/mac80211_hwsim/papers/explore" "$TEST_TMP" "$@" | tail -n 1 | cut -f 1
}

check_equal "the first choice gives the verdict" reproduced "$(conclude reproduced inconclusive)"
check_equal "unless two are opposed" inconclusive "$(conclude reproduced contradicted)"
finish
