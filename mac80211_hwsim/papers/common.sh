# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For the papers' scripts, whose first argument is a directory.

papers=$(dirname "$(realpath "$0")")
directory=$1
shift
options=("$@")

# sweep NAME ARGUMENT...: into a directory of that name, unless $PARTS leaves it out.
sweep() {
	[[ " ${PARTS:-$1} " == *" $1 "* ]] || return 0
	maras-lab sweep --output-dir "$directory/$1" "${@:2}" "${options[@]}"
}

# contrast NAME MEASURE PROTOCOL BASELINE...
contrast() {
	local baseline

	[[ -e $directory/$1/sweep.json ]] || return 0
	for baseline in "${@:4}"; do
		printf '\n%s: %s against %s, in %s\n' "$1" "$3" "$baseline" "$2"
		maras-lab contrast --measure "$2" "$directory/$1" "$3" "$baseline"
	done
}

# timeline NAME FIELD: writes NAME/timeline.csv, with the mean over seeds.
timeline() (
	cd "$directory/$1" 2>/dev/null || return 0
	jq -r '.runs[] | "runs/\(.fingerprint).json"' sweep.json |
		xargs jq -c '.timeline' | jq -rs --slurpfile sweep sweep.json --arg field "$2" '
		[., $sweep[0].runs] | transpose | map(.[1] + { timeline: .[0] }) |
		["scenario", "protocol", "value", "time_s", "mean"],
		(group_by([.scenario, .label, .value])[] | .[0] as $run |
			map(.timeline) | transpose[] |
			[$run.scenario, $run.label, $run.value,
			 .[0].time_s - $run.timeline[0].time_s,
			 (map(.[$field] | numbers) | add / length? // null)]) | @csv' >timeline.csv
)

draw() {
	cd "$directory" || return
	gnuplot "$papers/style.gnuplot" "$papers/${0##*/}.gnuplot"
	printf "\nThe paper's figures are %s/figure-*.svg\n" "$directory"
}
