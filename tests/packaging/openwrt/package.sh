# SPDX-License-Identifier: GPL-2.0-only
# What "make test-openwrt" built by the package's own Makefile, for big-endian MIPS with musl.
. tests/tap.sh

built=$BUILD/openwrt/mips
root=$TEST_TMP/root

# bytes FILE...
bytes() {
	cat "$@" | wc -c
}

# With the compression and block size of OpenWrt's images.
squashed() {
	mksquashfs "$1" "$TEST_TMP/image" -quiet -no-progress -noappend -nopad -comp xz -b 256k &&
		bytes "$TEST_TMP/image"
}

# libraries PROGRAM...: the files of those that they load, but for the C library.
libraries() {
	local directories name

	IFS=: read -ra directories < <(readelf -d "$1" | sed -n 's/.*runpath: \[\(.*\)\]/\1/p')
	for name in $(readelf -d "$@" | sed -n 's/.*Shared library: \[\(.*\)\]/\1/p' | sort -u); do
		[[ $name == libc.so ]] || find "${directories[@]}" -maxdepth 1 -name "$name"
	done
}

mkdir "$root"
cp -a "$built"/{maras,kmod-maras}/. "$root"
check_output "the packages have these files" "etc/config/marasd
etc/init.d/marasd
etc/uci-defaults/90-maras-firewall
lib/modules/maras.ko
usr/sbin/marasctl
usr/sbin/marasd" eval "find '$root' -type f -printf '%P\n' | sort"
check_match "marasd runs" '^maras$' "$(qemu-mips "$root/usr/sbin/marasd" --list-protocols)"
check_match "so does marasctl" '[0-9a-f]{64}' "$(qemu-mips "$root/usr/sbin/marasctl" genkey)"

mips-linux-gnu-strip "$root"/usr/sbin/*
mips-linux-gnu-strip --strip-unneeded "$root/lib/modules/maras.ko"
(cd "$root" && wc -c usr/sbin/* lib/modules/*) | sed 's/^/# /'
size=$(bytes "$root/usr/sbin/marasd")
check "stripped, marasd's $size bytes are under 300 kB" test "$size" -lt 300000
size=$(squashed "$root")
check "compressed, their $size bytes are under 400 kB" test "$size" -lt 400000

mkdir "$root/usr/lib"
for library in $(libraries "$root"/usr/sbin/*); do
	mips-linux-gnu-strip -o "$root/usr/lib/${library##*/}" "$library"
done
check "they load libraries of $(bytes "$root"/usr/lib/*) bytes" test -s "$root/usr/lib/libsodium.so"
size=$(squashed "$root")
check "with those, the $size bytes are under 1 MB" test "$size" -lt 1000000

cp -a "$built/maras-research/." "$root"
mips-linux-gnu-strip "$root"/usr/lib/maras/*
check_match "maras-research, of $(bytes "$root"/usr/lib/maras/*) bytes, is found and loads" \
	'^aodv$' "$(qemu-mips "$root/usr/sbin/marasd" --list-protocols)"
finish
