-- maras-agent 1 maintenance 1
-- SPDX-License-Identifier: GPL-2.0-only
-- The RMAgent stays while data passes, and reports broken links to the sources.

---@class Maintenance
---@field probe string? the name of the ProbeAgent that sent for it

local IDLE_MS = 20000

---@param state Maintenance
function arrive(state)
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
