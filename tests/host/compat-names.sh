# SPDX-License-Identifier: GPL-2.0-only
# The current programs know every released flag, key, command and number, and the
# list of those is complete. tests/guest/compat-output.sh checks the rest of the list.
. tests/compat/compat.sh
. tests/compat/names.sh

unknown_names() {
	listed "$1" | filter_names unknown
}

listed "$static_kinds" >"$TEST_TMP/listed"
for kind in command flag key parameter rival scenario finding; do
	check_empty "every released $kind is known" unknown_names "$kind"
done
check_empty "and made-up names are not" filter_names known <<-END
	command marasctl absent
	command marasctl agent absent
	command maras-lab absent
	flag marasd --absent
	$(listed command | sed 's/^command \([^ ]* [^ ]*\)$/flag \1 --absent/; /^flag/!d')
	key absent
	parameter maras absent 1
	rival absent
	scenario absent
	scenario radio.absent
	scenario radio.model=absent
	finding absent-finding
END

{ list_declared . && list_targets .; } >"$TEST_TMP/current"
for kind in protocol standard-scenario uapi tracepoint target; do
	listed "$kind" >"$TEST_TMP/wanted"
	check_empty "every released $kind is there" lacking "$TEST_TMP/wanted" "$TEST_TMP/current"
done
for program in marasd marasctl maras-lab; do
	check_output "$program -h is --help" "$("$program" --help)" "$program" -h
done

# Or no package manager would upgrade to it, and DKMS would keep the released module.
check_empty "the current version is no release's" \
	matching -xF "$(marasd --version | cut -d ' ' -f 2)" < <(releases)
for version in $(releases); do
	is_built "$version" "the list has all its flags, keys and numbers" || continue
	as "$version" list_names "$builds/$version/source" >"$TEST_TMP/released"
	check_empty "$version: the list has all its flags, keys and numbers" \
		lacking "$TEST_TMP/released" "$TEST_TMP/listed"
	# Or dpkg would stop the upgrade of a node that has edited it, to ask which to keep.
	check "$version: the sample configuration is unchanged" \
		cmp {"$builds/$version/source",.}/packaging/marasd.conf
done
finish
