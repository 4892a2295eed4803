# SPDX-License-Identifier: GPL-2.0-only
# Debian's packages, unpacked on the host.
. tests/tap.sh

root=$TEST_TMP/root
for deb in "$MARAS_DEBS"/maras{,-lab}_*.deb; do
	dpkg-deb -x "$deb" "$root"
done

check "lintian has no warning" lintian --allow-root --fail-on error,warning "$MARAS_DEBS"/*.changes
check_empty "nothing names the checkout" matching -rlF "$PWD" "$root"
check "systemd rates the unit's exposure at most 3 of 10" systemd-analyze security \
	--offline true --threshold 30 "$root/lib/systemd/system/marasd.service"

check_output "the packaged daemon has every protocol" "$(marasd --list-protocols)" \
	"$root/usr/bin/marasd" --list-protocols
check_empty "and is not linked with Lua" matching lua < <(ldd "$root/usr/bin/marasd")

mkdir "$TEST_TMP/elsewhere"
cd "$TEST_TMP/elsewhere" || exit
check "the lab runs a standard scenario from any directory" \
	env PATH=/usr/bin:/bin "$root/usr/bin/maras-lab" run still --set scenario.duration=30 \
	--output result.json
check "and delivers its packets" json_holds '[.. | .delivered_percent? // empty] | max > 90' result.json
check "also under marp, which needs Lua" env PATH=/usr/bin:/bin "$root/usr/bin/maras-lab" \
	run still --protocol marp --set scenario.duration=30 --output marp.json
check "and delivers them too" json_holds '[.. | .delivered_percent? // empty] | max > 90' marp.json
finish
