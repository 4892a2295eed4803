-- maras-agent 1 probe 1
-- SPDX-License-Identifier: GPL-2.0-only
-- The ProbeAgent lays a path in its relays, and sees that each has an RMAgent.

---@class Probe
---@field source Address
---@field path Path
---@field generation integer
---@field homeward boolean? it goes towards the path's first node
---@field laid boolean? it laid the path on its way out

---@param path Path
---@return integer
local function own_place(path)
	for place, address in ipairs(path) do
		if address == node.here then
			return place
		end
	end
	error("it has strayed from its path")
end

---@param state Probe
local function go_on(state)
	local path = state.path
	local place = own_place(path)

	if place == #path then
		state.laid, state.homeward = not state.homeward or nil, true
	elseif place > 1 and not state.laid and
		not node.lay(state.source, path, state.generation) then
		if not node.neighbours()[path[place + 1]] then
			node.report(path)
		end
		return
	end
	if not state.homeward then
		return agent.go(state, path[place + 1])
	end
	node.learn(path)
	if place > 1 then
		agent.go(state, path[place - 1])
	else
		agent.tell("host" .. state.source .. path[#path],
			{ event = "laid", path = path, generation = state.generation })
	end
end

-- With no RMAgent to be had from the node before, it makes one.
---@param state Probe
function wake(state)
	agent.spawn("maintenance", {})
	go_on(state)
end

---@param state Probe
---@param from Address?
function arrive(state, from)
	if state.laid or node.has("maintenance") then
		go_on(state)
	elseif from then
		local name = "probe" .. node.random(0x7fffffff)

		agent.tell("maintenance", { event = "copy", probe = name }, from)
		agent.stay(name, node.setting("discovery-ms") // 5)
	else
		wake(state)
	end
end

-- The RMAgent has come.
---@param state Probe
function hear(state)
	agent.leave()
	go_on(state)
end
