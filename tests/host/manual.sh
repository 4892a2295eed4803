# SPDX-License-Identifier: GPL-2.0-only
# The manual has every flag, command and default, and all that it names exists.
# shellcheck disable=SC2016 # The backquotes are Markdown's.
. tests/tap.sh

shopt -s globstar
pages=(README.md CONTRIBUTING.md Documentation/**/*.md)
man_pages=(Documentation/man/*)

# plain FILE...: the text, without roff's escaping of dashes.
plain() {
	sed 's/\\-/-/g' "$@"
}

# parameters: "name default" for each one in the help on standard input.
parameters() {
	sed -n 's/^  --\([a-z0-9-]*\) .*(default \(.*\))$/\1 \2/p'
}

# undocumented PAGE PARAMETERS: those that it does not give as "--name (default)".
undocumented() {
	local text name default

	text=$(plain "$1" | tr '\n' ' ') || return
	while read -r name default; do
		grep -Eq -e "--${name}[ \`][^(-]{0,24}\(${default//./\\.}\)" <<<"$text" ||
			echo "--$name ($default)"
	done <<<"$2"
}

# What a protocol has from another is on that one's page.
declare -A bases=([eorp]=aodv [flwmr]=smr [flwlamr]=smr [marp]=smr)
protocols=$(marasd --list-protocols)
check_match "marasd lists its protocols" '^maras$' "$protocols"
for protocol in $protocols; do
	listed=$(marasd --protocol "$protocol" --help | sed '1,/^Parameters of/d' | parameters)
	case $protocol in
	maras) page=Documentation/man/marasd.8 ;;
	minhop | greedy) page=Documentation/research/explore.md ;;
	dsr | smr) page=Documentation/research/paths.md ;;
	flwmr | flwlamr) page=Documentation/research/fuzzy.md ;;
	*) page=Documentation/research/$protocol.md ;;
	esac
	[ -z "${bases[$protocol]-}" ] || listed=$(grep -Fvx -f \
		<(marasd --protocol "${bases[$protocol]}" --help | parameters) <<<"$listed")
	check "$protocol has parameters" test -n "$listed"
	check_empty "$page has them, with their defaults" undocumented "$page" "$listed"
done
listed=$(marasd --help | sed '/^Parameters of/q' | parameters)
check "the daemon has parameters of its own" test -n "$listed"
check_empty "marasd.8 has them" undocumented Documentation/man/marasd.8 "$listed"

flags() {
	grep -Eo -e '--[a-z][a-z-]*' | sort -u
}

# flags_of PROGRAM: the flags in its help, and for the lab in that of each command.
flags_of() {
	local help command

	help=$("$1" --help) || return
	[[ $1 != maras-lab ]] || for command in $(commands <<<"$help"); do
		help+=$("$1" "$command" --help) || return
	done
	flags <<<"$help"
}

commands() {
	sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p'
}

for page in "${man_pages[@]}"; do
	check_output "$page has the flags of --help, and no others" "$(plain "$page" | flags)" \
		flags_of "$(basename "${page%.*}")"
done
for command in $(marasctl --help | commands); do
	check "marasctl.8 has $command" grep -qx ".B $command" Documentation/man/marasctl.8
done

sed -n '/^version = 1/,/^.EE/{/^[.\\]/!p}' Documentation/man/marasd.8 | plain >"$TEST_TMP/example"
check_match "the manual's configuration file is read" '^hold-ms = 1000$' \
	"$(marasd --config "$TEST_TMP/example" --print-config)"

# anchors PAGE: its headings, in the form that a link gives them.
anchors() {
	sed -E '/^```/,/^```/d; /^#+ /!d; s/^#+ //; s/[^[:alnum:] _-]//g; s/ /-/g; s/.*/\L&/' "$1"
}

# Each of the following fails if it finds nothing to check, because its grep does.
broken_links() {
	local page link file

	grep -Po '\]\(\K(?!https?:)[^)]+' "${pages[@]}" | while IFS=: read -r page link; do
		file=$(dirname "$page")/${link%%#*}
		[[ $link != '#'* ]] || file=$page
		if [[ ! -f $file ]]; then
			echo "$page: no file for $link"
		elif [[ $link == *'#'* ]] && ! grep -Fqx -e "${link#*#}" <(anchors "$file"); then
			echo "$page: no heading for $link"
		fi
	done
}

# absent_paths FOLDERS FILE...: the paths under those folders that the files name in vain.
# A path may be a pattern. One with NAME in it is an example, and the module is built.
absent_paths() {
	local file path

	grep -rIHPo "(?<![\w./-])($1)/[\w./*\\\\-]*[\w*/]" "${@:2}" | plain | sort -u |
		while IFS=: read -r file path; do
			[[ $path == *NAME* || $path == *.ko ]] || compgen -G "$path" >/dev/null ||
				echo "$file: $path"
		done
}

# Of "make", in backquotes or at the start of an example's line, each word that is not
# a variable or a file must be the target of a rule.
absent_targets() {
	local rules word

	rules=$(grep -hPo '^[a-z][a-z -]*(?=:(?!=))' Makefile {scripts,tests,mac80211_hwsim}/*.mk |
		tr ' ' '\n') || return
	{
		cat "${pages[@]}" | tr '\n' ' ' | grep -Po '`(sudo |\w+=\S+ )?make \K[a-z -]+(?=[ `])' &&
			sed -n '/^```sh/,/^```/p' "${pages[@]}" |
			grep -Po '^(sudo |\w+=\S+ )?make \K[a-z -]+(?= |$)'
	} | xargs -n 1 | sort -u | while read -r word; do
		grep -Fqx -e "$word" <<<"$rules" || echo "make $word"
	done
}

unlisted_pages() {
	local page

	for page in "${pages[@]:1}" "${man_pages[@]}"; do
		grep -Fq "]($page)" README.md || echo "$page"
	done
}

sources=(.ci debian kmod mac80211_hwsim packaging scripts tests userspace)
check_empty "every link leads to a file and a heading" broken_links
check_empty "the README lists every page" unlisted_pages
check_empty "every source path in the manual exists" absent_paths \
	"Documentation$(printf '|%s' "${sources[@]}")" "${pages[@]}" "${man_pages[@]}"
check_empty "every make target in the manual exists" absent_targets
check_empty "every page that the source cites exists" absent_paths Documentation \
	Makefile "${sources[@]}"
finish
