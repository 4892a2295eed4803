# SPDX-License-Identifier: GPL-2.0-only
# What "make test-cross" built, besides the unit tests.
. tests/tap.sh

declare -A triplets=([mips]=mips-linux-gnu [arm64]=aarch64-linux-gnu)
declare -A machines=([mips]="32 big MIPS" [arm64]="64 little AArch64")

machine() {
	readelf -h "$1" | awk '/Class:/ { bits = substr($2, 4) } /Data:/ { order = $4 }
		/Machine:/ { print bits, order, $2 }'
}

for arch in $CROSS_ARCHES; do
	triplet=${triplets[$arch]}
	module=$BUILD/cross/$arch/kmod/maras.o
	daemon=$BUILD/cross/$arch/marasd

	check_equal "$arch: the module is for it" "${machines[$arch]}" "$(machine "$module")"
	symbols=$("$triplet-nm" -u "$module")
	check_match "$arch: its undefined symbols are listed" nf_register_net_hook "$symbols"
	# The kernel is not linked with libgcc.
	check_empty "$arch: none is for 64-bit division or floating point" \
		matching -E '__(u?(div|mod|divmod)di[34]|[a-z]+[sdt]f[a-z]*[0-9]?)$' <<<"$symbols"

	check_match "$arch: marasd runs" '^maras$' \
		"$("qemu-${triplet%%-*}" -L "/usr/$triplet" "$daemon" --list-protocols)"
	"$triplet-strip" -o "$TEST_TMP/marasd" "$daemon"
	size=$(stat -c %s "$TEST_TMP/marasd")
	check "$arch: stripped, its $size bytes are under 300 kB" test "$size" -lt 300000
done
finish
