-- maras-agent 1 discovery 1
-- SPDX-License-Identifier: GPL-2.0-only
-- The RDAgent clones itself through the mesh, with a stack of where it has been.

---@class Discovery
---@field source Address
---@field destination Address
---@field generation integer
---@field path Path
---@field trusting boolean? it follows the paths that nodes have learnt
---@field back integer? its place on the path, on the way home

local MOST_PATHS = 8
local MOST_NODES = 32

---@param state Discovery
local function go_home(state)
	node.learn(state.path)
	if state.back > 1 then
		state.back = state.back - 1
		agent.go(state, state.path[state.back])
	else
		agent.tell("host" .. state.source .. state.destination,
			{ event = "found", path = state.path, generation = state.generation })
	end
end

---@param state Discovery
local function answer(state)
	if node.setting("improvement") == 0 then
		state.back = #state.path
		go_home(state)
	else
		agent.spawn("probe", {
			source = state.source, path = state.path,
			generation = state.generation, homeward = true,
		})
	end
end

---@param state Discovery
local function go_on(state)
	local known = state.trusting and
		node.recall(state.destination, node.setting("fresh-ms"))

	for _, visited in ipairs(state.path) do
		known = known and known[2] ~= visited and known
	end
	if known then
		agent.go(state, known[2])
	elseif #state.path < MOST_NODES then
		agent.clone(state)
	end
end

-- A relay passes on only the first clone, so the paths found make no loop.
---@param state Discovery
local function visit(state)
	local arrived = node.here == state.destination
	local visits = node.mark((state.path[1] or node.here) .. state.generation, agent.lifetime)

	if visits > (arrived and MOST_PATHS or 1) then
		return
	end
	state.path[#state.path + 1] = node.here
	node.learn(state.path)
	if arrived then
		answer(state)
	else
		go_on(state)
	end
end

-- Under improvement II, it waits for an RMAgent from the node before.
---@param state Discovery
---@param from Address?
function arrive(state, from)
	if state.back then
		go_home(state)
	elseif node.setting("improvement") < 2 or node.has("maintenance") then
		visit(state)
	elseif from then
		local name = "discovery" .. node.random(0x7fffffff)

		agent.tell("maintenance", { event = "copy", probe = name }, from)
		agent.stay(name, node.setting("discovery-ms") // 5)
	else
		agent.spawn("maintenance", {})
		visit(state)
	end
end

-- The RMAgent has come.
---@param state Discovery
function hear(state)
	agent.leave()
	visit(state)
end

-- None has come. It ends if the link has broken, and otherwise makes one.
-- A signed copy of this may run on release 0.1.0, which has no node.reaches.
---@param state Discovery
function wake(state)
	if not node.reaches or node.reaches(state.path[#state.path]) then
		agent.spawn("maintenance", {})
		visit(state)
	end
end
