# SPDX-License-Identifier: GPL-2.0-only
# The test runner counts every way of going wrong as a failure.
. tests/tap.sh

# The runner's last line and exit status for a script whose body is $1.
verdict() {
	printf '%s\n' "$1" >"$TEST_TMP/case.sh"
	BUILD=$TEST_TMP tests/run "$TEST_TMP/case.sh" >"$TEST_TMP/out" 2>&1
	echo "$? $(tail -n 1 "$TEST_TMP/out")"
}

check_equal "passes and skips are counted" "0 1 passed, 0 failed, 1 skipped" \
	"$(verdict '. tests/tap.sh; check a true; skip b why; finish')"
check_equal "each kind of check can fail" "1 0 passed, 5 failed" \
	"$(verdict '. tests/tap.sh; check a false; check_not b true
		check_not c no-such-command; check_equal d 1 2; check_match e x y; finish')"
check_equal "a missing plan fails" "1 1 passed, 1 failed" "$(verdict 'echo ok 1')"
check_equal "an empty plan fails" "1 0 passed, 1 failed" "$(verdict 'echo 1..0')"
check_equal "a short run fails" "1 1 passed, 1 failed" \
	"$(verdict 'echo 1..2; echo ok 1')"
check_equal "a crash after the plan fails" "1 1 passed, 1 failed" \
	"$(verdict 'echo ok 1; echo 1..1; kill -KILL $$')"
check_equal "a hang fails" "1 0 passed, 1 failed" \
	"$(verdict $'# timeout: 1\nsleep 60')"

printf '%s\n' '# guests: uml' 'cat /proc/cmdline; echo ok 1; echo 1..1' >"$TEST_TMP/uml.sh"
check_equal "with seeds, only the tests for UML run" "2 passed, 0 failed" \
	"$(BUILD=$TEST_TMP TEST_SEEDS='3 7' tests/run "$TEST_TMP"/{uml,case}.sh | tail -n 1)"
check_equal "once with each" "seed=3 seed=7" "$(grep -oh 'seed=[0-9]*' "$TEST_TMP"/logs/* | xargs)"

# places NAMES GUESTS: the guests in which a script with those names is started.
places() {
	echo "# guests: $1" >"$TEST_TMP/guest/case.sh"
	BUILD=$TEST_TMP GUESTS=$2 tests/run "$TEST_TMP/guest/case.sh" |
		sed -n 's/^ok .* on \([^ ]*\) .*/\1/p' | sort | xargs
}

# The runner looks for maras-lab in $BUILD first.
mkdir "$TEST_TMP/guest"
printf '#!/bin/sh\necho ok 1; echo 1..1\n' >"$TEST_TMP/maras-lab"
chmod +x "$TEST_TMP/maras-lab"
stock=$(scripts/guest-kernel --resolve stock)
check_output "two names for one kernel make one run" "$stock uml" places "stock $stock uml" ""
check_output "GUESTS may use another name than the script" "$stock" places "stock uml" "$stock"
check_output "the installed kernel takes the stock kernels' tests" host places "latest uml" host
check_output "but not those for UML, as the debug kernel does" debug places uml "host debug"
check_not "a name that is no kernel fails" env BUILD="$TEST_TMP" GUESTS="uml new" \
	tests/run "$TEST_TMP/guest/case.sh"
finish
