# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: its waits need virtual time
# From the files that each release wrote, the current programs read the same values
# as that release did. This needs no git history.
. tests/compat/compat.sh
. tests/compat/stored.sh

# read_copy VERSION: nothing may be said of the files, such as that one is damaged.
read_copy() {
	cp -r "$compat/$1" "$TEST_TMP/$1" && cd "$TEST_TMP/$1" &&
		{ read_stored >"$TEST_TMP/read"; } 2>&1
}

for version in $(releases); do
	check "$version: \"tests/compat/record $version\" has been run" test -f "$compat/$version/values" ||
		continue
	check_empty "$version: its files open without complaint" read_copy "$version"
	for format in "${stored_formats[@]}"; do
		if [[ $format == agent* ]] && ! has_marp; then
			skip "$version: its $format file" "marasd was built without Lua"
			continue
		fi
		grep "^$format " "$compat/$version/values" >"$TEST_TMP/wanted"
		check_empty "$version: every value of its $format file is read" \
			lacking "$TEST_TMP/wanted" "$TEST_TMP/read"
	done
done
finish
