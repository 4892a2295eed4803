# SPDX-License-Identifier: GPL-2.0-only
# shellcheck disable=SC2016
# "maras-lab guest", seen from the host.
. tests/tap.sh

odd="$TEST_TMP/a dir, with 'odd' \$signs"
mkdir "$odd" "$odd/out" "$TEST_TMP/tmp"
export TMPDIR=$TEST_TMP/tmp
echo input >"$odd/in"

uml() {
	maras-lab guest --place uml "$@"
}

leftovers() {
	ls -A "$TMPDIR" &&
		{ pgrep -f "MARAS_GUEST_DIR=$TMPDIR|$TMPDIR/maras-guest" || (($? == 1)); }
}

# Interrupts a guest in place $1 that has started its command.
interrupt() {
	set -m
	maras-lab guest --place "$1" \
		sh -c 'echo up; sleep 0.1; while :; do :; done' >"$TEST_TMP/up" &
	set +m
	while [[ ! -s $TEST_TMP/up ]] && kill -0 $!; do
		sleep 0.1
	done
	kill -INT $!
	wait $!
	echo "$? $(cat "$TEST_TMP/up")"
	rm "$TEST_TMP/up"
}

for place in uml qemu; do
	output=$(cd "$odd" && maras-lab guest --place $place --output-dir out -- sh -c \
		'cat in; echo "$1"; echo a >&2; echo b >/dev/stderr
		echo kept >out/file; echo lost >file; rm in; exit 7' sh 'two  words' \
		2>"$TEST_TMP/errors")
	check_equal "$place: the exit status comes back" 7 $?
	check_equal "$place: it reads the caller's directory" $'input\ntwo  words' "$output"
	check_equal "$place: stderr is apart" $'a\nb' "$(tail -n 2 "$TEST_TMP/errors")"
	check_equal "$place: only the output directory changes" $'in\nout\nkept' \
		"$(ls "$odd" && cat "$odd/out/file")"
	rm "$odd/out/file"
	check_equal "$place: Ctrl-C ends it" "130 up" "$(interrupt $place)"
	check_empty "$place: and leaves nothing" leftovers
done

check_equal "long output arrives whole" "$(seq 200000 | cksum)" "$(uml seq 200000 | cksum)"
check_equal "a closed pipe ends the guest" "y" "$(uml yes | head -n 1; leftovers)"
check_match "a missing command is named" "cannot run nothing.* 127" \
	"$(uml nothing 2>&1 | tr '\n' ' '; echo "${PIPESTATUS[0]}")"

output=$(uml sh -c 'echo "<4>WARNING: CPU: 0 PID: 1 at here" >/dev/kmsg' 2>&1)
check_equal "a kernel warning is a failure" 125 $?
check_match "with the console" "^console: .*WARNING: CPU" "$output"
for report in "WARNING: inconsistent lock state" "rcu: INFO: rcu_preempt detected stalls"; do
	check_match "so is \"$report\"" "kernel reported: .*$report" \
		"$(uml sh -c 'echo "<4>$0" >/dev/kmsg' "$report" 2>&1)"
done
check_match "a timeout is a failure" "ran out of its 1 s" \
	"$(uml --timeout 1 sh -c 'while :; do :; done' 2>&1)"
check_match "so is a guest that stops" "stopped early" "$(uml busybox poweroff -f 2>&1)"

random='sleep 3600; date +%s.%N; od -N 16 -t x8 /dev/urandom; cat /proc/sys/kernel/random/uuid'
first=$(uml --seed 1 sh -c "$random")
check_match "an hour passes in virtual time" '^1735693205\.' "$first"
check_equal "one seed gives one run, from any directory" "$first" \
	"$(cd "$odd" && uml --seed 1 --output-dir out sh -c "$random")"
check_not "another seed gives another" test "$first" = "$(uml --seed 2 sh -c "$random")"

output=$(maras-lab guest --cpus 0 true 2>&1)
check_equal "a bad option is a usage error" 2 $?
check_match "that gives the range" "from 1 to 64" "$output"
check_match "an unknown kernel gets the choices" 'no guest kernel "new".* choose stock' \
	"$(maras-lab guest --kernel new true 2>&1)"
finish
