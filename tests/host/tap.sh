# SPDX-License-Identifier: GPL-2.0-only
# No check of tests/tap.sh passes because the command under test crashed in silence.
. tests/tap.sh

crash() {
	sh -c 'kill -KILL $$'
}

crash_in_pipeline() {
	crash | wc -l
}

# verdict CHECK ARGUMENT...
verdict() {
	"$1" name "${@:2}" | sed -n '1s/ [0-9]* - name$//p'
}

while read -r outcome line; do
	check_equal "$line $outcome" "$([[ $outcome == passes ]] || echo -n 'not ')ok" \
		"$(eval "verdict $line")"
done <<'END'
passes check_empty true
fails  check_empty echo word
fails  check_empty crash
fails  check_empty no-such-command
passes check_output 0 wc -l </dev/null
fails  check_output 0 crash_in_pipeline
passes check_empty matching word /dev/null
fails  check_empty matching word /no/such/file
fails  check_not crash
END
finish
