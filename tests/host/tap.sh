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
fails  check
passes check_not false
fails  check_not crash
fails  check_not no-such-command
fails  check_not grep word /no/such/file
fails  check_not sh -c 'echo "exec of \"x\" failed: No such file"; exit 1'
passes check_exit 2 such grep word /no/such/file
fails  check_exit 1 such grep word /no/such/file
fails  check_exit 2 other grep word /no/such/file
fails  check_exit 1 '.*' false
passes check_equal word word
fails  check_equal "$(crash)" "$(crash)"
passes check_match '^[0-9]+$' 7
fails  check_match '^[0-9]*$' "$(crash)"
fails  check_match "$(crash)" word
passes check json_holds .a <<<'{"a": true}'
fails  check json_holds .a </dev/null
END
finish
