# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For test scripts, which speak TAP. They run from the top of the checkout with
# the programs first in PATH, and may write in $TEST_TMP.

tap_count=0
tap_failures=0
# What to multiply a deadline by: emulated, the debug kernel is slow.
# shellcheck disable=SC2034
case ${MARAS_GUEST-} in
debug) patience=6 ;;
*) patience=1 ;;
esac
TEST_TMP=$(mktemp -d)
trap 'rm -rf "$TEST_TMP"' EXIT

# tap_result STATUS NAME DETAIL: the detail is shown if the status is not 0.
tap_result() {
	tap_count=$((tap_count + 1))
	if [ "$1" = 0 ]; then
		printf 'ok %d - %s\n' "$tap_count" "$2"
		return 0
	fi
	tap_failures=$((tap_failures + 1))
	printf 'not ok %d - %s\n' "$tap_count" "$2"
	printf '%s\n' "$3" | sed 's/^/# /'
	return 1
}

# within SECONDS COMMAND...: repeats the command until it succeeds, for that long at most.
within() {
	local deadline=$((SECONDS + $1))

	until "${@:2}"; do
		((SECONDS < deadline)) || return 1
		sleep 0.5
	done
}

# tap_run COMMAND...: runs it in this shell, and keeps its status and all that it prints.
tap_run() {
	"${1-}" "${@:2}" >"$TEST_TMP/.output" 2>&1 && tap_status=0 || tap_status=$?
	tap_output=$(<"$TEST_TMP/.output")
	# "ip netns exec" reports a missing command with status 1.
	[[ $tap_status != 1 || $tap_output != *'exec of "'*'" failed'* ]] || tap_status=127
	tap_detail="status $tap_status from: $*
$tap_output"
}

# tap_matches REGEX TEXT: a command that crashed printed nothing, so that must not match.
tap_matches() {
	! grep -Eq -e "$1" <<<"" && grep -Eq -e "$1" <<<"$2"
}

# check NAME COMMAND...: the command succeeds.
check() {
	tap_run "${@:2}"
	tap_result "$tap_status" "$1" "$tap_detail"
}

# check_not NAME COMMAND...: the command says no, with status 1. Any other status means
# that it crashed, timed out or could not run.
check_not() {
	tap_run "${@:2}"
	tap_result $((tap_status != 1)) "$1" "$tap_detail"
}

# check_exit NAME STATUS EXTENDED-REGEX COMMAND...: the command ends with that status,
# and some line of its output or of its errors matches.
check_exit() {
	tap_run "${@:4}"
	[[ $tap_status == "$2" ]] && tap_matches "$3" "$tap_output" && tap_status=0 || tap_status=1
	tap_result "$tap_status" "$1" "expected status $2 and a match for: $3
$tap_detail"
}

# check_equal NAME EXPECTED ACTUAL: an empty value never passes; use check_empty.
check_equal() {
	[[ $2 && $2 == "$3" ]] && tap_status=0 || tap_status=1
	tap_result "$tap_status" "$1" "expected: ${2:-(nothing, which a crash would print too)}
     got: $3"
}

# check_match NAME EXTENDED-REGEX TEXT: some line matches, and an empty line would not.
check_match() {
	tap_matches "$2" "$3" && tap_status=0 || tap_status=1
	tap_result "$tap_status" "$1" "no match, or a match for an empty line too: $2
in: $3"
}

# json_holds FILTER [FILE]: the filter is true. "jq -e" alone may accept an empty input.
json_holds() {
	jq -en "input | ($1)" "${@:2}"
}

# check_output NAME EXPECTED COMMAND...: the command prints that and succeeds, as does
# each part of a pipeline in it. It runs in a subshell.
check_output() {
	tap_output=$(set -o pipefail && "${@:3}" 2>"$TEST_TMP/.output") && tap_status=0 ||
		tap_status=$?
	[[ $tap_output == "$2" ]] && tap_differs=0 || tap_differs=1
	tap_result $((tap_status || tap_differs)) "$1" "status $tap_status from: ${*:3}
expected: $2
     got: $tap_output
$(cat "$TEST_TMP/.output")"
}

# check_empty NAME COMMAND...: the command succeeds and prints nothing.
check_empty() {
	check_output "$1" "" "${@:2}"
}

# matching GREP-ARGUMENT...: a grep that fails on an error, but not for lack of a match.
matching() {
	grep "$@" || (($? == 1))
}

# skip NAME REASON
skip() {
	tap_result 0 "$1 # SKIP $2" ""
}

# timed CHECK NAME ARGUMENT...: one that races a timer of the product's own.
timed() {
	if [ "$patience" = 1 ]; then
		"$@"
	else
		skip "$2" "this kernel is too slow"
	fi
}

# code_blocks LANGUAGE PAGE [NUMBER [HEADING]]: the code in that language on a page of the
# manual. A number picks one block, counted from the top or else from that heading.
code_blocks() {
	awk -v opening="\`\`\`$1" -v wanted="${3-}" -v heading="${4-}" '
		heading && !counts { counts = index($0, "## " heading) == 1; next }
		/^```/ { inside = $0 == opening && (++block == wanted || !wanted); next }
		inside' "$2"
}

# The last line of every script: without its plan, a script has failed.
finish() {
	echo "1..$tap_count"
	exit $((tap_failures > 0))
}
