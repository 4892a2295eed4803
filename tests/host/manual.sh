# SPDX-License-Identifier: GPL-2.0-only
# The manual has every flag and command, and every parameter with its default.
. tests/tap.sh

plain() {
	sed 's/\\-/-/g' "$@"
}

# parameters: "name default" for each one in the help on standard input.
parameters() {
	sed -n 's/^  --\([a-z0-9-]*\) .*(default \(.*\))$/\1 \2/p'
}

# missing TEXT: those of the parameters on standard input that it lacks.
missing() {
	local name default

	while read -r name default; do
		grep -Eq -e "--${name}[ \`].*[ (]${default//./\\.}[ ,)]" <<<"$1" ||
			echo "--$name ($default)"
	done
}

declare -A bases=([eorp]=aodv [flwmr]=smr [flwlamr]=smr [marp]=smr)
for protocol in $(marasd --list-protocols); do
	listed=$(marasd --protocol "$protocol" --help | sed '1,/^Parameters of/d' | parameters)
	case $protocol in
	maras) page=Documentation/man/marasd.8 ;;
	minhop | greedy) page=Documentation/research/explore.md ;;
	dsr | smr) page=Documentation/research/paths.md ;;
	flwmr | flwlamr) page=Documentation/research/fuzzy.md ;;
	*) page=Documentation/research/$protocol.md ;;
	esac
	# What it has from another protocol is on that one's page.
	[ -z "${bases[$protocol]-}" ] || listed=$(grep -Fvx -f \
		<(marasd --protocol "${bases[$protocol]}" --help | parameters) <<<"$listed")
	check "$protocol has parameters" test -n "$listed"
	check_equal "$page has them, with their defaults" "" \
		"$(missing "$(plain "$page")" <<<"$listed")"
done
check_equal "marasd.8 has the daemon's own" "" "$(marasd --help |
	sed '/^Parameters of/q' | parameters | missing "$(plain Documentation/man/marasd.8)")"

flags() {
	grep -Eo -e '--[a-z][a-z-]*' | sort -u
}

for program in marasd marasctl; do
	page=Documentation/man/$program.8
	check_equal "$page has the flags of --help, and no others" \
		"$("$program" --help | flags)" "$(plain "$page" | flags)"
done
for command in $(marasctl --help | sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p'); do
	check "marasctl.8 has $command" grep -qx ".B $command" Documentation/man/marasctl.8
done

sed -n '/^version = 1/,/^.EE/{/^[.\\]/!p}' Documentation/man/marasd.8 | plain >"$TEST_TMP/example"
check_match "the manual's configuration file is read" '^hold-ms = 1000$' \
	"$(marasd --config "$TEST_TMP/example" --print-config)"
finish
