# SPDX-License-Identifier: GPL-2.0-only
# A short run of each fuzz target: its seeds, and then seeded mutations of them.
. tests/tap.sh

# Every seed is run, even if there are more than this.
runs=3000

survives() {
	tests/fuzz/run "${BUILD:-build}/fuzz/$1/blind" "$TEST_TMP/$1" -seed=1 -runs="$runs" \
		-keep_seed=1 -reload=0 >"$TEST_TMP/log" 2>&1 &&
		(($(sed -n 's/^Done \([0-9]*\) runs.*/\1/p' "$TEST_TMP/log") + 0 >= runs)) && return
	tail -n 60 "$TEST_TMP/log"
	false
}

for source in tests/fuzz/*.c; do
	name=$(basename "$source" .c)
	[[ $name != marp* || ${LUA-} != no ]] || continue
	check "$name takes $runs inputs" survives "$name"
done
finish
