-- maras-agent 1 maintenance 1
-- SPDX-License-Identifier: GPL-2.0-only
-- The RMAgent stays while data passes, and reports broken links to the sources.

---@class Maintenance
---@field probe string? the name of the agent that sent for it
---@field over Path? it is only the OVER message, on its way along that path

local IDLE_MS = 20000

-- A signed copy of this may run on release 0.1.0, which has no node.finish.
---@param state Maintenance
local function carry_over(state)
	for place = 1, #state.over - 1 do
		if state.over[place] == node.here then
			return agent.go(state, state.over[place + 1])
		end
	end
	if node.finish then
		node.finish()
	end
end

---@param state Maintenance
function arrive(state)
	if state.over then
		return carry_over(state)
	end
	if state.probe then
		agent.tell(state.probe, {})
		state.probe = nil
	end
	agent.stay("maintenance", IDLE_MS)
end

---@param letter table
---@param from Address?
function hear(_, letter, from)
	if from then
		if letter.event == "copy" and agent.lifetime > 1000 then
			agent.go({ probe = letter.probe }, from)
		end
	elseif letter.event == "broken" then
		node.report(letter.path)
	elseif letter.event == "used" then
		agent.stay("maintenance", IDLE_MS)
	end
end
