# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Completion for marasd, marasctl and maras-lab. The words come from each
# program's own help, so that they match the version that is installed.

_maras_flags() {
	"$@" --help 2>/dev/null | grep -Eo -e '--[a-z][a-z0-9-]*' | sort -u
}

_maras_commands() {
	"$1" --help 2>/dev/null | sed -n 's/^  \([a-z][a-z-]*\)\( .*\)\?$/\1/p'
}

# The words that say whose flags are wanted: a protocol, or a command.
_maras_context() {
	local i

	if [[ ${1##*/} != marasd ]]; then
		((COMP_CWORD == 1)) || echo "${COMP_WORDS[1]}"
		return
	fi
	for ((i = 1; i < COMP_CWORD - 1; i++)); do
		[[ ${COMP_WORDS[i]} != --protocol ]] ||
			printf '%s\n' --protocol "${COMP_WORDS[i + 1]}"
	done
}

_maras_words() {
	local program=$1 current=$2 previous=$3 name=${1##*/} context

	mapfile -t context < <(_maras_context "$program")
	if [[ $previous == --protocol && $name != maras-lab ]]; then
		marasd --list-protocols 2>/dev/null
	elif [[ $previous == --link && $name == marasctl ]]; then
		printf '%s\n' ibss mesh
	elif [[ $current == -* ]]; then
		_maras_flags "$program" "${context[@]}"
	elif [[ $name != marasd ]] && ((COMP_CWORD == 1)); then
		_maras_commands "$program"
	elif [[ $previous == --* ]]; then
		return
	elif [[ $name == marasd || ${context[0]-} =~ ^(join|serve|doctor)$ ]]; then
		command ls /sys/class/net
	fi
}

# Not compgen -W, which would expand what an interface's name holds.
_maras() {
	local word

	COMPREPLY=()
	while read -r word; do
		[[ $word != "$2"* ]] || COMPREPLY+=("$(printf %q "$word")")
	done < <(_maras_words "$@")
}

complete -o default -F _maras marasd marasctl maras-lab
