# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154
# Finds out which kernels Debian offers, and fetches them with their headers.
# shellcheck source=scripts/lib/apt.sh
. "$scripts/lib/apt.sh"

series_file=$cache/series-$distribution

# Debian 12 has Linux 6.12 only among its security updates, and debootstrap
# leaves those out of sources.list.
use_security_updates() {
	local archive

	archive=$(archive_labelled Debian)
	[[ ! $archive || $(archive_labelled Debian-Security) ]] ||
		use_sources security "deb $archive $codename main" \
			"deb ${archive%/}-security $codename-security main"
}

use_backports() {
	local archive

	archive=$(debian_archive)
	use_sources backports "deb $archive $codename-backports main"
}

# Asks apt which series it offers, such as "6.1 6.12", and notes them in the
# cache with the default first.
ask_series() (
	use_security_updates
	answer=$({
		dependencies linux-image-amd64 '^linux-image-'
		offered '^linux-image-[0-9]+\.[0-9]+-amd64$'
	} | sed -E 's/^linux-image-([0-9]+\.[0-9]+).*/\1/' | awk '!seen[$0]++' | xargs)
	[[ $answer || $distribution != debian-* ]] ||
		die "apt offers no linux-image-amd64; run \"apt-get update\" as root"
	lock "series-$distribution"
	echo "$answer" >"$series_file.partial"
	mv "$series_file.partial" "$series_file"
)

# Fills the array "series", which stays empty on another distribution. Asking
# apt takes seconds, so its last answer will do.
find_series() {
	series=()
	hash apt-get dpkg-deb 2>/dev/null || return 0
	[[ -f $series_file ]] || ask_series
	read -r -a series <"$series_file"
}

latest_series() {
	printf '%s\n' "${series[@]}" | sort -V | tail -n 1
}

# Sets image, headers and release for $1, which is a series or "backports".
find_packages() {
	local meta=amd64 prefix

	if [[ $1 == backports ]]; then
		use_backports
	else
		find_series
		use_security_updates
		[[ $1 == "${series[0]}" ]] || meta=$1-amd64
	fi
	image=$(dependencies "linux-image-$meta" '^linux-image-' | sed -n 1p)
	headers=$(dependencies "linux-headers-$meta" '^linux-headers-')
	release=${image#linux-image-}
	# The meta-packages move on only when a new kernel has been signed. Until
	# then, the old one's headers may be gone.
	if [[ $image && ! $headers ]]; then
		prefix=$(cut -d . -f 1,2 <<<"$release")
		headers=$(offered "^linux-headers-$prefix\\.[^a-z]*(deb[0-9]+-)?amd64$" | tail -n 1)
		release=${headers#linux-headers-}
		image=$(offered "^linux-image-${release//+/[+]}(-unsigned)?$" | sed -n 1p)
	fi
	[[ $image && $headers && ($1 == backports || $release == "$1".*) ]] ||
		die "apt offers no $1 kernel with headers in linux-image-$meta;" \
			"run \"apt-get update\" as root, or choose the stock kernel"
}

fetch_debian() {
	local parts

	"$scripts/dependencies" qemu
	find_packages "$1"
	mapfile -t parts < <({
		dependencies "$image" '^linux-(base|binary|modules)-[0-9]'
		dependencies "$headers" '^linux-(base|headers|kbuild)-[0-9]'
	} | sort -u)

	say "fetching $image and its headers (about 120 MB) into $cache"
	unpack "$image" "$headers" "${parts[@]}"
	[[ -d lib/modules ]] || ln -s usr/lib lib
	cp "$(find_image . "$release")" kernel
	echo "$release" >release
	# Hardware that no guest has is most of the size.
	rm -rf boot "lib/modules/$release"/kernel/{sound,drivers/{gpu,media,scsi,iio}} \
		"lib/modules/$release"/kernel/drivers/{infiniband,net/ethernet}
	depmod -b "$PWD" "$release"
	make_initramfs

	# Debian's Makefile names the place where the headers would be installed.
	ln -s "usr/src/$headers" build
	# shellcheck disable=SC2016
	sed -i 's|/usr/src|$(CURDIR)/..|' build/Makefile
}
