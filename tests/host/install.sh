# SPDX-License-Identifier: GPL-2.0-only
# "make install" and "make uninstall", and what they install.
. tests/tap.sh

build=$(dirname "$(command -v marasd)")
stage="$TEST_TMP/staging area"
root=$stage/opt/mesh
plugin=$root/lib/maras/maras-research.so

# With the programs as they are, and no kernel headers.
install_make() {
	make -o "$build/marasd" -o "$build/marasctl" -o "$build/maras-lab" \
		-o "$build/maras-research.so" -o "$build/libnss_maras.so.2" BUILD="$build" \
		KERNEL=/nonexistent DESTDIR="$stage" PREFIX=/opt/mesh "$@"
}

# completions WORD...: what the shell offers for the last word.
completions() (
	# shellcheck source=packaging/completion.bash
	. "$root/share/bash-completion/completions/$1"
	COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
	_maras "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
	echo "${COMPREPLY[*]}"
)

# links_to REGEX PROGRAM...
links_to() {
	readelf -d "${@:2}" | grep NEEDED | matching -E "$1"
}

install -D /dev/null "$root/share/doc/maras/Documentation/moved.md"
check "make install needs no kernel headers" install_make install
check_not "it removes an older manual's pages" test -e "$root/share/doc/maras/Documentation/moved.md"
for page in man8/marasd.8 man8/marasctl.8 man1/maras-lab.1; do
	program=$(basename "${page%.?}")
	check "$program runs" "$root/bin/$program" --help
	check "$program has its page" test -s "$root/share/man/$page"
done
check "the resolver's module is installed" test -s "$root/lib/libnss_maras.so.2"
check_empty "nothing is outside the prefix" find "$stage" -type f ! -path "$root/*"
check_empty "nothing names the staging area" matching -rlF "$stage" "$stage"
check_match "the unit names the installed files" \
	'^ExecStart=/opt/mesh/bin/marasd --config /opt/mesh/etc/maras/marasd.conf' \
	"$(cat "$root/lib/systemd/system/marasd.service")"
check_match "and so does the one that rejoins" '^ExecStart=/opt/mesh/bin/marasctl rejoin$' \
	"$(cat "$root/lib/systemd/system/marasctl-rejoin.service")"
sed 's/^#\(announce\)/\1/' "$root/etc/maras/marasd.conf" >"$TEST_TMP/example"
check "the configuration is valid" marasd --config "$root/etc/maras/marasd.conf" --print-config
check_empty "the lab has all of the module's source" \
	diff -r -x '.*' -x '*.o' -x '*.ko' -x '*.mod*' -x '[Mm]odule*' kmod "$root/share/maras/kmod"
# shellcheck disable=SC2016
check_equal "and asks its own scripts for a guest" "$root/share/maras" "$(
	printf '#!/bin/sh\ndirname "${0%%/*}" >&2; exit 1\n' >"$root/share/maras/scripts/guest-kernel"
	cd / && "$root/bin/maras-lab" guest -- true 2>&1 | head -n 1
)"

check_equal "commands are completed" neighbours "$(completions marasctl nei)"
check_equal "the lab's too" sweep "$(completions maras-lab sw)"
check_equal "protocols are completed" aodv "$(completions marasd --protocol ao)"
check_equal "links are completed" mesh "$(completions marasctl join --link m)"
check_equal "flags are completed" --print-config "$(completions marasd --print)"
check_match "interfaces are completed" '(^| )lo( |$)' "$(completions marasd l)"
check_match "also a second one" '(^| )lo( |$)' "$(completions marasctl join wlan0 l)"
check_empty "but none where it would be refused" completions marasctl leave l

check_output "the installed daemon has every protocol" "$(marasd --list-protocols)" \
	"$root/bin/marasd" --list-protocols
echo damaged >"$plugin"
check_match "one that cannot load the research protocols says why" \
	'cannot be loaded: .*maras-research.so' "$("$root/bin/marasd" --list-protocols 2>&1)"

check "make uninstall works" install_make uninstall
check_empty "and leaves no file" find "$stage" ! -type d

install_make install-router >/dev/null
check_output "a router has only the default protocol" maras "$root/bin/marasd" --list-protocols
check_match "and says how to get another" '"aodv".*make install-research' \
	"$("$root/bin/marasd" --protocol aodv wlan0 2>&1)"
printf '[aodv]\nhold-ms = 200\n' >"$TEST_TMP/sections"
check "it accepts a configuration with a section for another" \
	"$root/bin/marasd" --config "$TEST_TMP/sections" --check wlan0
printf '#!/bin/sh\necho maras; echo aodv\n' >"$root/bin/marasd"
install_make install-router >/dev/null
check_output "an upgrade of a daemon that had them all loses none" "$(marasd --list-protocols)" \
	"$root/bin/marasd" --list-protocols

echo "interface = eth0" >"$root/etc/maras/marasd.conf"
install_make install uninstall >/dev/null
check_equal "an edited configuration outlasts both" "interface = eth0" \
	"$(find "$stage" ! -type d -exec cat {} +)"

strip -o "$TEST_TMP/marasd" "$build/marasd"
size=$(stat -c %s "$TEST_TMP/marasd")
check "the stripped daemon's $size bytes are under 300 kB" test "$size" -lt 300000
check_empty "marasd and marasctl need neither Lua nor the lab's libraries" \
	links_to 'liblua|libconfig|libz\.' "$build/marasd" "$build/marasctl"
check_equal "Debian's version is ours" "$(marasd --version)" \
	"$(sed -n '1s/maras (\([^)]*\)).*/marasd \1/p' debian/changelog)"
finish
