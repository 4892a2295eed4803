# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: it tests the daemon
# An operator changes how a running mesh routes, as Documentation/research/marp.md shows.
#
#   n1 --- n2 --- n4
#     \          /
#      -- n3 ----
. tests/tap.sh
. tests/daemon.sh

protocols=$(marasd --list-protocols) || exit
if ! grep -qx marp <<<"$protocols"; then
	skip "marp" "marasd was built without Lua"
	finish
fi
cd "$TEST_TMP" || exit

# paths NODE TO: how many it has, once it has sent there.
paths() {
	on "$1" ping -q -c 3 -i 0.2 -W 2 "192.0.2.$2" >/dev/null &&
		query "$1" paths "[.flows[] |
			select([.source, .destination] == [\"192.0.2.$1\", \"192.0.2.$2\"]).paths[]] | length"
}

# has_version VERSION NODE...: of the discovery agent.
has_version() {
	local node

	for node in "${@:2}"; do
		on "$node" marasctl agent list | grep -Eq " discovery +$1 " || return
	done
}

# refuses FILE WHY
refuses() {
	check_exit "$1 is refused: $2" 1 "$2" on 1 marasctl agent load "$1"
}

modprobe maras
graph 1-2 1-3 2-4 3-4
marasctl genkey >signing.key
marasctl genkey >other.key
marasctl agent pubkey signing.key >signers
check_match "a secret key is refused as a signer's key" 'signing.key:2: .*agent pubkey' \
	"$(marasd --agent-keys signing.key --print-config 2>&1)"
check_match "a signer's key is refused as a secret key" 'signers:2: .*genkey' \
	"$(marasd --key-file signers --print-config 2>&1)"
for node in 1 2 3 4; do
	start_node "$node" --protocol marp --agent-keys signers --fresh-ms 0
done
sleep 1
check_equal "the installed agents use both paths" 2 "$(paths 1 4)"

start_stream 1 192.0.2.4
on 1 marasctl agent show discovery |
	sed '1s/1$/2/; s/MOST_PATHS = 8/MOST_PATHS = 1/' >discovery.lua
marasctl agent sign signing.key discovery.lua >signed.lua
sed 's/MOST_PATHS = 1/MOST_PATHS = 2/' signed.lua >altered.lua
marasctl agent sign other.key discovery.lua >foreign.lua
refuses discovery.lua "not signed"
refuses altered.lua "altered"
refuses foreign.lua "does not trust"
check_equal "refused agents are counted" 3 "$(control_counter 1 agents_refused)"
share_programs
check_match "only root may load an agent" "only root" \
	"$(as_nobody 1 marasctl agent load /dev/stdin <signed.lua 2>&1)"
sed 's/$/\r/' signed.lua >mailed.lua
check "a signed agent loads, even with CRLF line ends" \
	on 1 marasctl agent load mailed.lua
check "the agent spreads to all four nodes" eventually has_version 2 1 2 3 4
check_equal "the new agent makes other nodes find one path" 1 "$(paths 2 3)"
check_equal "the change loses no ping" 0 "$(stream_losses)"

sed '1s/2$/3/; s/^function arrive.*/& while true do end/' discovery.lua |
	marasctl agent sign signing.key /dev/stdin >looping.lua
on 4 marasctl agent load looping.lua >/dev/null
eventually has_version 3 1 2 3 4
check_equal "with an agent that loops, the installed one finds the paths" 2 "$(paths 1 2)"
check_match "marasctl shows why the agent was stopped" 'discovery +3 .*20000 instructions' \
	"$(on 1 marasctl agent list)"

stop_daemons
start_node 1 --protocol marp --agent-keys signers
check "a restart keeps the newest agent" has_version 3 1
refuses signed.lua "has version 3"
stop_daemons
start_node 1 --protocol marp
check "a restart drops an agent whose signer is no longer trusted" has_version 1 1
stop_daemons
finish
