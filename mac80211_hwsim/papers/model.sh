# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Sweeps with paper-model in place of the lab, and weighs claims across our choices.
# shellcheck source=mac80211_hwsim/papers/common.sh
. "$(dirname "$0")/common.sh"
mkdir -p "$directory"

# begin_model NAME: starts a directory that claim and timeline read as a sweep's.
# It fails if $PARTS leaves that name out.
begin_model() {
	[[ " ${PARTS:-$1} " == *" $1 "* ]] || return
	model_directory=$directory/$1
	rm -rf "$model_directory"
	mkdir -p "$model_directory/runs"
}

# model LABEL VALUE SCENARIO SEEDS PROTOCOL [WORD]...: $MODEL_SEEDS overrides SEEDS.
model() {
	local result

	paper-model "$3" "${MODEL_SEEDS:-$4}" "${@:5}" | while read -r result; do
		[[ $result =~ \"seed\":([0-9]+) ]]
		echo "$result" >"$model_directory/runs/$1-$2-${BASH_REMATCH[1]}.json"
		printf '{"label": "%s", "value": "%s", "seed": %s, "fingerprint": "%s"}\n' \
			"$1" "$2" "${BASH_REMATCH[1]}" "$1-$2-${BASH_REMATCH[1]}"
	done >>"$model_directory/runs.json"
}

end_model() {
	jq -s '{ runs: . }' "$model_directory/runs.json" >"$model_directory/sweep.json"
}

# Reads the claims that are worded "TEXT [CHOICE]", and writes them to claims.csv
# without commas, at which gnuplot would cut the text.
# Each text's verdict, in verdicts.txt, is that of its first choice, unless one
# choice reproduces what another contradicts.
conclude() (
	cd "$directory" || return
	touch claims.txt
	claims=$(jq -cR 'capture("^(?<verdict>\\w+) +(?<mean>\\S+) ± (?<ci95>\\S+) +\\d+ seeds  " +
		"(?<text>[^[]*) \\[(?<choice>.*)\\]")' claims.txt)
	jq -rs '["text", "choice", "mean", "ci95"],
		(sort_by(.choice)[] | [(.text | gsub(","; "")), .choice, .mean, .ci95]) |
		@csv' <<<"$claims" >claims.csv
	printf '\nAcross our choices:\n'
	jq -rs 'group_by(.text)[] | map(.verdict) as $all |
		(if $all | contains(["reproduced", "contradicted"]) then "inconclusive"
			else $all[0] end) + "\t" + .[0].text' <<<"$claims" | tee verdicts.txt
)
