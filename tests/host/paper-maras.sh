# SPDX-License-Identifier: GPL-2.0-only
# slow: it runs two sweeps
# The MARAS paper's evaluation in miniature, and the comparison that it rests on.
. tests/tap.sh

out=$TEST_TMP/out
check "the evaluation runs" env FAULTS=0 PARTS='feedback faults' mac80211_hwsim/papers/maras \
	"$out" --seeds 1 --set nodes.layout=chain --set nodes.count=4 --set scenario.duration=3
check_equal "each variant delivers over several hops" "[100,100,100,100,100,100,100,100,100]" \
	"$(jq -c '[.groups[].measures | select(.hops_mean.mean >= 2) |
		.delivered_percent.mean + 0]' "$out/feedback/summary.json")"
check_equal "each claim has its figure" 14 "$(grep -c ' 0 ± .* 1 seeds ' "$out/claims.txt")"
check_equal "and they come to eight verdicts" 8 "$(grep -c '^inconclusive ' "$out/verdicts.txt")"
check "its figures are well-formed" xmllint --noout "$out"/figure-{3,4}.svg

faults() {
	tool-faults 1 "$@" 2>&1
}

check_equal "without faults the model loses nothing" 100.00 "$(faults 100 0 5 nodes maras-paper '')"
# The two ends are both up for (1 - 0.25)^2 of the time, and no packet waits.
check_match "its faults take their share of the time" '^(4[5-9]|5[0-9])\.' \
	"$(faults 1000 50 5 nodes maras-paper 'frame-reports=yes hold-ms=100')"
check_match "and can spare the ends" '^9[0-9]\.' "$(faults 200 50 5 relays aodv '')"
check_match "faults that do not fit are refused" 'FAULTS must be .* to 200' \
	"$(faults 100 201 5 nodes aodv '')"

# A sweep of known figures, each argument being "LABEL SEED PERCENT".
make_sweep() {
	local run label seed percent

	mkdir -p "$TEST_TMP/known/runs"
	for run; do
		read -r label seed percent <<<"$run"
		jq -s ".[0] | .seed = $seed | .total.delivered_percent = $percent" \
			"$out"/runs/*.json >"$TEST_TMP/known/runs/$label$seed.json"
		jq -n --arg name "$label" --arg file "$label$seed" --argjson seed "$seed" \
			'{scenario: "s", "label": $name, value: "", $seed, fingerprint: $file}'
	done | jq -s '{format: "maras-lab-sweep", version: 1, runs: .}' \
		>"$TEST_TMP/known/sweep.json"
}

contrast() {
	maras-lab contrast "$TEST_TMP/known" "$@" 2>&1
}

# Differences of 1, 2 and 3 have a deviation of 1, and t is 4.303 for three.
make_sweep "a 1 11" "a 2 22" "a 3 33" "a 4 99" "b 3 30" "b 1 10" "b 2 20"
check_match "runs are paired by seed, and one with no partner is left out" \
	'^- +3 +2\.0000 +2\.48[0-9]+ +1\.1000 +0\.0000 +s$' "$(contrast a b)"
check_match "another measure can be chosen" '^- +3 +0\.0000 ' \
	"$(contrast --measure control_bytes a b)"
check_match "an unknown protocol is refused" 'no result for "c"' "$(contrast a c)"
check_match "so is an unknown measure" 'no measure "x"' "$(contrast --measure x a b)"
check_match "a claim is judged on the same pairs" '^inconclusive +2 ± 2\.48 +3 seeds  a wins' \
	"$(bash -c '. mac80211_hwsim/papers/common.sh && claim known "a wins" "--above 0" \
		"minus(run(\"a\").total.delivered_percent; run(\"b\").total.delivered_percent)"' \
		paper "$TEST_TMP" 2>&1)"
finish
